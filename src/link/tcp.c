#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/base/worker.h"
#include "fd_stream.h"

static const int64_t connect_timeout = SECONDS(4);

enum { TELNET_COMMAND = 0xFF, TELNET_WILL = 0xFB, TELNET_DONT = 0xFE };

struct tcp_stream {
    struct fd_stream base;
    uint8_t opening[2]; /* the first bytes that came */
    size_t opening_size;
};

/* A bridge in that mode would take a card's FF bytes for commands. */
static bool opened_with_telnet(const struct tcp_stream *tcp)
{
    return tcp->opening[0] == TELNET_COMMAND && tcp->opening[1] >= TELNET_WILL &&
           tcp->opening[1] <= TELNET_DONT;
}

static enum dx_status read_raw(struct stream *stream, uint8_t *out, size_t capacity,
                               int64_t timeout, size_t *got, struct dx_error *err)
{
    struct tcp_stream *tcp = (struct tcp_stream *)stream;
    DX_TRY(fd_stream_read(stream, out, capacity, timeout, got, err));
    for (size_t i = 0; i < *got && tcp->opening_size < sizeof tcp->opening; i++)
        tcp->opening[tcp->opening_size++] = out[i];
    if (!opened_with_telnet(tcp))
        return DX_OK;
    return DX_FAIL_ADVISING(
        err, DX_ERR_UNSUPPORTED,
        "set it to raw mode, which some call TCP server: for ser2net, change "
        "`accepter: telnet(rfc2217),tcp,PORT` to `accepter: tcp,PORT`, or `telnet` to "
        "`raw` in ser2net.conf",
        "this bridge speaks Telnet (RFC 2217), not raw bytes");
}

static void close_tcp(struct stream *stream)
{
    close(((struct fd_stream *)stream)->fd);
    free(stream);
}

static const struct stream_ops tcp_ops = {
    .write = fd_stream_write,
    .read = read_raw,
    .close = close_tcp,
};

struct look_up {
    const char *host;
    const char *port;
    struct addrinfo *addresses;
    int failure;
};

/* A name can take seconds, during which other drives must go on. */
static void look_up(void *context)
{
    struct look_up *wanted = context;
    const struct addrinfo hints = { .ai_socktype = SOCK_STREAM };
    wanted->failure = getaddrinfo(wanted->host, wanted->port, &hints, &wanted->addresses);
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
        if (task_wait_fd(loop, *fd, POLLOUT, connect_timeout) != 0)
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

    struct look_up found = { .host = host, .port = colon + 1 };
    worker_run(look_up, &found);
    if (found.failure != 0)
        return DX_FAIL(err, DX_ERR_UNPLUGGED, "cannot find %s: %s", host,
                       gai_strerror(found.failure));
    int fd = -1;
    int failure = EHOSTUNREACH;
    for (const struct addrinfo *at = found.addresses; at && failure != 0; at = at->ai_next)
        failure = connect_to(loop, at, &fd);
    freeaddrinfo(found.addresses);
    if (failure != 0)
        return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED,
                                "check that the bridge is running, in raw mode, on that port",
                                "cannot connect: %s", strerror(failure));

    struct tcp_stream *tcp = calloc(1, sizeof *tcp);
    if (!tcp) {
        close(fd);
        return DX_NO_MEMORY(err);
    }
    tcp->base = (struct fd_stream){ .stream = { .ops = &tcp_ops, .networked = true }, .fd = fd };
    *out = &tcp->base.stream;
    return DX_OK;
}
