#include "fd_stream.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

static const int64_t write_timeout = SECONDS(2);

static enum dx_status gone(const struct stream *stream, struct dx_error *err)
{
    if (stream->networked)
        return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED, "check the bridge",
                                "the connection was lost");
    return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED, "plug it in again", "the adapter was unplugged");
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
                   task_wait_fd(stream->loop, fd, POLLOUT, write_timeout) != POLLOUT) {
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
    /* An idle port also reads as empty, so it has gone only if poll said that it was ready. */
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
