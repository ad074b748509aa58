#include "fd_stream.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

static const int64_t write_patience = SECONDS(2);

static enum dx_status gone(const struct stream *stream, struct dx_error *err)
{
    dx_error_set(err, DX_ERR_UNPLUGGED, "%s",
                 stream->networked ? "the connection was lost" : "the adapter was unplugged");
    dx_advise(err, "%s", stream->networked ? "check the bridge" : "plug it in again");
    return DX_ERR_UNPLUGGED;
}

enum dx_status fd_stream_write(struct stream *stream, struct bytes data, struct dx_error *err)
{
    const int fd = ((struct fd_stream *)stream)->fd;
    while (data.size > 0) {
        const ssize_t written = stream->networked ? send(fd, data.data, data.size, MSG_NOSIGNAL)
                                                  : write(fd, data.data, data.size);
        if (written > 0) {
            data.data += written;
            data.size -= (size_t)written;
        } else if ((written < 0 && errno != EAGAIN && errno != EINTR) ||
                   task_wait_fd(stream->loop, fd, POLLOUT, write_patience) != POLLOUT) {
            return gone(stream, err);
        }
    }
    return DX_OK;
}

enum dx_status fd_stream_read(struct stream *stream, uint8_t *out, size_t capacity, int64_t timeout,
                              size_t *got, struct dx_error *err)
{
    const int fd = ((struct fd_stream *)stream)->fd;
    const int64_t deadline = loop_now(stream->loop) + timeout;
    /* An idle port also reads as empty, so only "ready, yet empty" is its end. */
    for (bool was_ready = false;;) {
        const ssize_t count = read(fd, out, capacity);
        if (count > 0) {
            *got = (size_t)count;
            return DX_OK;
        }
        if (count == 0 ? was_ready : errno != EAGAIN && errno != EINTR)
            return gone(stream, err);
        const int64_t left = deadline - loop_now(stream->loop);
        if (left <= 0)
            return DX_FAIL(err, DX_ERR_TIMEOUT, "no answer");
        was_ready = task_wait_fd(stream->loop, fd, POLLIN, left) != 0;
    }
}
