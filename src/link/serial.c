/* A serial port or pty as a stream. It is not opened by libserialport, which refuses ptys, changes
 * a port's settings before they can be saved, and locks it in one version but not in another. An
 * adapter that does not answer can hold up any call, so all but reads and writes go to a worker. */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/base/worker.h"
#include "fd_stream.h"
#include "port_settings.h"

enum { OPENING_BAUD = 38400, BITS_PER_BYTE = 10 };

/* From a write until an adapter begins to send. */
static const int64_t adapter_delay = MILLISECONDS(5);

struct serial_stream {
    struct fd_stream base;
    struct port_settings before;
    uint32_t baud;
    bool rts;
    int64_t sending_until;
};

static bool apply_modes(const struct serial_stream *serial)
{
    struct termios modes;
    if (tcgetattr(serial->base.fd, &modes) != 0)
        return false;
    modes.c_iflag = modes.c_oflag = modes.c_lflag = 0;
    modes.c_cflag = CS8 | CREAD | CLOCAL | HUPCL;
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    cfsetspeed(&modes, serial->baud == OPENING_BAUD ? B38400 : B115200);
    return tcsetattr(serial->base.fd, TCSANOW, &modes) == 0;
}

static void apply_baud(void *context)
{
    apply_modes(context);
}

static void set_baud(struct stream *stream, uint32_t baud)
{
    ((struct serial_stream *)stream)->baud = baud;
    worker_run(apply_baud, stream);
}

static void apply_rts(void *context)
{
    const struct serial_stream *serial = context;
    ioctl(serial->base.fd, serial->rts ? TIOCMBIS : TIOCMBIC, &(int){ TIOCM_RTS });
}

static void set_rts(struct stream *stream, bool raised)
{
    ((struct serial_stream *)stream)->rts = raised;
    worker_run(apply_rts, stream);
}

static enum dx_status write_bytes(struct stream *stream, struct bytes data, struct dx_error *err)
{
    struct serial_stream *serial = (struct serial_stream *)stream;
    DX_TRY(fd_stream_write(stream, data, err));
    serial->sending_until =
        loop_now(stream->loop) + adapter_delay + SECONDS(data.size * BITS_PER_BYTE) / serial->baud;
    return DX_OK;
}

/* Without the flush, closing waits 30 s for a device that does not read. */
static void restore_port(void *context)
{
    const struct serial_stream *serial = context;
    tcflush(serial->base.fd, TCIOFLUSH);
    port_settings_restore(serial->base.fd, &serial->before);
    flock(serial->base.fd, LOCK_UN);
}

static void close_serial(struct stream *stream)
{
    struct serial_stream *serial = (struct serial_stream *)stream;
    /* Half a command hangs some readers. */
    const int64_t left = serial->sending_until - loop_now(stream->loop);
    if (left > 0)
        task_sleep(stream->loop, left);
    worker_run(restore_port, serial);
    worker_close(serial->base.fd);
    free(serial);
}

static const struct stream_ops port_ops = {
    .write = write_bytes,
    .read = fd_stream_read,
    .set_baud = set_baud,
    .set_rts = set_rts,
    .close = close_serial,
};

static const struct stream_ops pty_ops = {
    .write = write_bytes,
    .read = fd_stream_read,
    .set_baud = set_baud,
    .close = close_serial,
};

enum dx_status serial_busy(const char *path, const struct holder *holder, struct dx_error *err)
{
    dx_error_set(err, DX_ERR_BUSY, "the port is busy: %s is using it",
                 holder ? holder->phrase : "another program");
    if (holder && holder->pid != 0)
        dx_advise(err, "if your reader is on this port, close that program and try again");
    else
        dx_advise(err, "close that program; `sudo fuser %s` names it", path);
    return DX_ERR_BUSY;
}

static enum dx_status open_error(const char *path, int number, struct dx_error *err)
{
    struct holder holder;
    if (number == EBUSY || number == EWOULDBLOCK)
        return serial_busy(path, holder_of_port(path, &holder) ? &holder : NULL, err);
    if (number == EACCES || number == EPERM) {
        struct stat info;
        const struct group *group =
            stat(path, &info) == 0 && info.st_gid != 0 ? getgrgid(info.st_gid) : NULL;
        dx_error_set(err, DX_ERR_ACCESS, "no permission to open the port");
        dx_advise(err, "run `sudo usermod -aG %s $USER`, then log in again",
                  group ? group->gr_name : "dialout");
        return DX_ERR_ACCESS;
    }
    if (number == ENOENT || number == ENXIO || number == ENODEV)
        return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED,
                                "plug the adapter in; `dexc devices` lists the ports",
                                "there is no such port");
    if (number != ENOTTY)
        return DX_FAIL(err, DX_ERR_IO, "cannot open the port: %s", strerror(number));
    return DX_FAIL_ADVISING(err, DX_ERR_IO, "`dexc devices` lists the ports",
                            "this is not a working serial port");
}

/* Returns 0 or an errno value. The locks come first: a port that has one is not to be changed. */
static int take_port(struct serial_stream *serial)
{
    const int fd = serial->base.fd;
    const bool has_lines = serial->base.stream.ops->set_rts != NULL;
    int exclusive = 0;
    int lines = 0;
    if (flock(fd, LOCK_EX | LOCK_NB) != 0)
        return errno;
    /* This lock stops anyone but root from opening the port at all. */
    if (ioctl(fd, TIOCGEXCL, &exclusive) == 0 && exclusive)
        return EBUSY;
    if ((has_lines && ioctl(fd, TIOCMGET, &lines) != 0) ||
        !port_settings_save(fd, &serial->before) || !apply_modes(serial))
        return ENOTTY;
    if (has_lines) {
        ioctl(fd, TIOCMBIS, &(int){ TIOCM_RTS | TIOCM_DTR });
        port_settings_lower_latency(fd, &serial->before);
    }
    return 0;
}

struct opening {
    const char *path;
    struct serial_stream *serial;
    int failure;
};

static void open_port(void *context)
{
    struct opening *opening = context;
    const int fd = open(opening->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    opening->serial->base.fd = fd;
    opening->failure = fd >= 0 ? take_port(opening->serial) : errno;
    if (fd >= 0 && opening->failure != 0)
        close(fd);
}

enum dx_status serial_open(const char *address, struct stream **out, struct dx_error *err)
{
    /* A lock file goes by the port's own name, not by a link in /dev/serial/by-id. */
    char resolved[PATH_MAX];
    const char *path = realpath(address, resolved) ? resolved : address;
    struct holder holder;
    /* Even opening it would move its lines. */
    if (holder_of_port_lock(path, &holder))
        return serial_busy(path, &holder, err);
    struct serial_stream *serial = calloc(1, sizeof *serial);
    if (!serial)
        return DX_NO_MEMORY(err);
    serial->base.stream.ops = text_starts_with(path, "/dev/pts/") ? &pty_ops : &port_ops;
    serial->baud = OPENING_BAUD;
    struct opening opening = { .path = path, .serial = serial };
    worker_run(open_port, &opening);
    if (opening.failure != 0) {
        free(serial);
        return open_error(path, opening.failure, err);
    }
    *out = &serial->base.stream;
    return DX_OK;
}
