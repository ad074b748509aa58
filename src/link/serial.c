#include <libserialport.h>
#include <linux/serial.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "dexc/text.h"
#include "fd_stream.h"

struct serial_stream {
    struct fd_stream base;
    struct sp_port *port;
    int lock;
};

static void set_baud(struct stream *stream, uint32_t baud)
{
    sp_set_baudrate(((struct serial_stream *)stream)->port, (int)baud);
}

static void set_rts(struct stream *stream, bool raised)
{
    sp_set_rts(((struct serial_stream *)stream)->port, raised ? SP_RTS_ON : SP_RTS_OFF);
}

static void close_serial(struct stream *stream)
{
    struct serial_stream *serial = (struct serial_stream *)stream;
    if (serial->port) {
        sp_close(serial->port);
        sp_free_port(serial->port);
    }
    close(serial->lock);
    free(serial);
}

static const struct stream_ops serial_ops = {
    .write = fd_stream_write,
    .read = fd_stream_read,
    .set_baud = set_baud,
    .set_rts = set_rts,
    .close = close_serial,
};

/* Without this an FTDI adapter sits on each reply for up to 16 ms. Others may refuse it. */
static void ask_for_low_latency(int fd)
{
    struct serial_struct settings;
    if (ioctl(fd, TIOCGSERIAL, &settings) == 0) {
        settings.flags |= (int)ASYNC_LOW_LATENCY;
        ioctl(fd, TIOCSSERIAL, &settings);
    }
}

/* All in one go: setting flow control alone would drop RTS for a moment. */
static bool configure(struct sp_port *port)
{
    struct sp_port_config *config = NULL;
    if (sp_new_config(&config) != SP_OK)
        return false;
    sp_set_config_baudrate(config, OPENING_BAUD);
    sp_set_config_bits(config, 8);
    sp_set_config_parity(config, SP_PARITY_NONE);
    sp_set_config_stopbits(config, 1);
    sp_set_config_flowcontrol(config, SP_FLOWCONTROL_NONE);
    sp_set_config_rts(config, SP_RTS_ON);
    sp_set_config_dtr(config, SP_DTR_ON);
    const bool configured = sp_set_config(port, config) == SP_OK;
    sp_free_config(config);
    return configured;
}

enum dx_status serial_open(const char *path, struct stream **out, struct dx_error *err)
{
    /* The lock comes first, because sp_open changes the settings of a port that may be in use. */
    int lock = -1;
    DX_TRY(tty_open_locked(path, &lock, err));
    struct serial_stream *serial = calloc(1, sizeof *serial);
    if (!serial) {
        close(lock);
        return DX_NO_MEMORY(err);
    }
    serial->lock = lock;
    serial->base.stream.ops = &serial_ops;
    if (!isatty(lock) || sp_get_port_by_name(path, &serial->port) != SP_OK ||
        sp_open(serial->port, SP_MODE_READ_WRITE) != SP_OK || !configure(serial->port) ||
        sp_get_port_handle(serial->port, &serial->base.fd) != SP_OK) {
        close_serial(&serial->base.stream);
        dx_error_set(err, DX_ERR_IO, "this is not a working serial port");
        dx_advise(err, "`dexc devices` lists the ports");
        return DX_ERR_IO;
    }
    ask_for_low_latency(serial->base.fd);
    *out = &serial->base.stream;
    return DX_OK;
}

static int compare_ports(const void *a, const void *b)
{
    return strverscmp(((const struct serial_port *)a)->path, ((const struct serial_port *)b)->path);
}

enum dx_status serial_list_ports(struct serial_port **out, size_t *count, struct dx_error *err)
{
    struct sp_port **ports = NULL;
    *out = NULL;
    *count = 0;
    /* A machine without /sys/class/tty has no ports, which is no failure. */
    if (sp_list_ports(&ports) != SP_OK)
        return DX_OK;
    size_t found = 0;
    while (ports[found])
        found++;
    *out = calloc(found + 1, sizeof **out);
    for (size_t i = 0; *out && i < found; i++) {
        struct serial_port *port = &(*out)[(*count)++];
        const char *description = sp_get_port_description(ports[i]);
        text_copy(port->path, sizeof port->path, sp_get_port_name(ports[i]));
        text_printable(description ? description : "", port->description, sizeof port->description);
        port->usb = sp_get_port_transport(ports[i]) == SP_TRANSPORT_USB;
    }
    sp_free_port_list(ports);
    if (!*out)
        return DX_NO_MEMORY(err);
    qsort(*out, *count, sizeof **out, compare_ports);
    return DX_OK;
}
