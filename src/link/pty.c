/* libserialport refuses pseudo-terminals, so these get plain termios. */
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "fd_stream.h"

static void set_baud(struct stream *stream, uint32_t baud)
{
    const int fd = ((struct fd_stream *)stream)->fd;
    struct termios modes;
    if (tcgetattr(fd, &modes) != 0)
        return;
    cfmakeraw(&modes);
    modes.c_cflag |= CLOCAL | CREAD;
    modes.c_iflag &= ~(tcflag_t)IXOFF;
    cfsetspeed(&modes, baud == OPENING_BAUD ? B38400 : B115200);
    tcsetattr(fd, TCSANOW, &modes);
}

static const struct stream_ops pty_ops = {
    .write = fd_stream_write,
    .read = fd_stream_read,
    .set_baud = set_baud,
    .close = fd_stream_close,
};

enum dx_status pty_open(const char *path, struct stream **out, struct dx_error *err)
{
    int fd = -1;
    DX_TRY(tty_open_locked(path, &fd, err));
    struct fd_stream *pty = malloc(sizeof *pty);
    if (!pty) {
        close(fd);
        return DX_NO_MEMORY(err);
    }
    *pty = (struct fd_stream){ .stream.ops = &pty_ops, .fd = fd };
    set_baud(&pty->stream, OPENING_BAUD);
    *out = &pty->stream;
    return DX_OK;
}
