#include "fd_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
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

void fd_stream_close(struct stream *stream)
{
    close(((struct fd_stream *)stream)->fd);
    free(stream);
}

static enum dx_status explain_refusal(const char *path, int number, struct dx_error *err)
{
    if (number == EBUSY || number == EWOULDBLOCK) {
        dx_error_set(err, DX_ERR_BUSY, "the port is busy: another program is using it");
        dx_advise(err, "close that program; `fuser %s` names it", path);
        return DX_ERR_BUSY;
    }
    if (number == EACCES || number == EPERM) {
        struct stat info;
        const struct group *group =
            stat(path, &info) == 0 && info.st_gid != 0 ? getgrgid(info.st_gid) : NULL;
        dx_error_set(err, DX_ERR_ACCESS, "no permission to open the port");
        dx_advise(err, "run `sudo usermod -aG %s $USER`, then log in again",
                  group ? group->gr_name : "dialout");
        return DX_ERR_ACCESS;
    }
    if (number == ENOENT || number == ENXIO || number == ENODEV) {
        dx_error_set(err, DX_ERR_UNPLUGGED, "there is no such port");
        dx_advise(err, "plug the adapter in; `dexc devices` lists the ports");
        return DX_ERR_UNPLUGGED;
    }
    return DX_FAIL(err, DX_ERR_IO, "cannot open the port: %s", strerror(number));
}

enum dx_status tty_open_locked(const char *path, int *fd, struct dx_error *err)
{
    *fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (*fd < 0)
        return explain_refusal(path, errno, err);
    if (flock(*fd, LOCK_EX | LOCK_NB) == 0)
        return DX_OK;
    const int failure = errno;
    close(*fd);
    return explain_refusal(path, failure, err);
}
