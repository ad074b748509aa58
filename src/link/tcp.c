#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "dexc/text.h"
#include "fd_stream.h"

static const int64_t connect_patience = SECONDS(4);

static const struct stream_ops tcp_ops = {
    .write = fd_stream_write,
    .read = fd_stream_read,
    .close = fd_stream_close,
};

static int look_up(struct loop *loop, const char *host, const char *port, struct addrinfo **out)
{
    struct addrinfo hints = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICHOST };
    if (getaddrinfo(host, port, &hints, out) == 0)
        return 0;
    /* A name can take seconds, during which other drives must go on. */
    hints.ai_flags = 0;
    struct gaicb request = { .ar_name = host, .ar_service = port, .ar_request = &hints };
    int failure = getaddrinfo_a(GAI_NOWAIT, (struct gaicb *[]){ &request }, 1, NULL);
    if (failure != 0)
        return failure;
    while ((failure = gai_error(&request)) == EAI_INPROGRESS)
        task_sleep(loop, MILLISECONDS(2));
    *out = request.ar_result;
    return failure;
}

/* Returns 0 or an errno value. */
static int connect_to(struct loop *loop, const struct addrinfo *address, int *fd)
{
    *fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (*fd < 0)
        return errno;
    int failure = connect(*fd, address->ai_addr, address->ai_addrlen) == 0 ? 0 : errno;
    if (failure == EINPROGRESS) {
        failure = ETIMEDOUT;
        if (task_wait_fd(loop, *fd, POLLOUT, connect_patience) != 0)
            getsockopt(*fd, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){ sizeof failure });
    }
    if (failure == 0)
        setsockopt(*fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
    else
        close(*fd);
    return failure;
}

enum dx_status tcp_open(struct loop *loop, const char *host_and_port, struct stream **out,
                        struct dx_error *err)
{
    char host[NI_MAXHOST];
    const bool bracketed = host_and_port[0] == '[';
    text_copy(host, sizeof host, host_and_port + bracketed);
    char *colon = strrchr(host, ':');
    uint32_t port = 0;
    if (!colon || colon == host || !text_to_number(colon + 1, &port) || port > UINT16_MAX)
        return DX_FAIL(err, DX_ERR_USAGE, "a bridge is written tcp://HOST:PORT");
    colon[bracketed && colon[-1] == ']' ? -1 : 0] = '\0';

    struct addrinfo *addresses = NULL;
    int failure = look_up(loop, host, colon + 1, &addresses);
    if (failure != 0)
        return DX_FAIL(err, DX_ERR_UNPLUGGED, "cannot find %s: %s", host, gai_strerror(failure));
    int fd = -1;
    failure = EHOSTUNREACH;
    for (const struct addrinfo *at = addresses; at && failure != 0; at = at->ai_next)
        failure = connect_to(loop, at, &fd);
    freeaddrinfo(addresses);
    if (failure != 0) {
        dx_error_set(err, DX_ERR_UNPLUGGED, "cannot connect: %s", strerror(failure));
        dx_advise(err, "check that the bridge is running, in raw mode, on that port");
        return DX_ERR_UNPLUGGED;
    }

    struct fd_stream *tcp = malloc(sizeof *tcp);
    if (!tcp) {
        close(fd);
        return DX_NO_MEMORY(err);
    }
    *tcp = (struct fd_stream){ .stream = { .ops = &tcp_ops, .networked = true }, .fd = fd };
    *out = &tcp->stream;
    return DX_OK;
}
