/* stream.h - a byte stream to a reader: serial port, pty, TCP bridge or simulator. Calls wait as
 * loop.h describes. DX_ERR_UNPLUGGED means that the other end is gone for good. */
#ifndef DEXC_LINK_STREAM_H
#define DEXC_LINK_STREAM_H

#include "dexc/base/bytes.h"
#include "dexc/base/holder.h"
#include "dexc/base/loop.h"
#include "dexc/base/trace.h"

struct stream;

struct stream_ops {
    enum dx_status (*write)(struct stream *stream, struct bytes data, struct dx_error *err);
    /* At least one byte, or DX_ERR_TIMEOUT. A `timeout` of 0 takes only what has arrived. */
    enum dx_status (*read)(struct stream *stream, uint8_t *out, size_t capacity, int64_t timeout,
                           size_t *got, struct dx_error *err);
    void (*set_baud)(struct stream *stream, uint32_t baud); /* NULL where there is none */
    void (*set_rts)(struct stream *stream, bool raised);    /* likewise */
    void (*close)(struct stream *stream);
};

/* Opens at 38400 baud 8N1 with DTR and RTS raised. Each kind embeds this as its first member. */
struct stream {
    const struct stream_ops *ops;
    struct loop *loop;
    struct trace *trace;
    char name[64]; /* short, for the trace */
    bool networked;
};

/* `address` is a serial port, a pty or tcp://HOST:PORT. Ports and ptys are locked, and get their
 * settings back when they are closed. One that another process has locked is left untouched. */
enum dx_status stream_open(struct loop *loop, struct trace *trace, const char *address,
                           struct stream **out, struct dx_error *err);
/* True for what stream_open takes, including a port that is not plugged in now. */
bool stream_is_address(const char *address);
/* Accepts NULL. */
void stream_close(struct stream *stream);

/* Hands over all of `data`, in one piece where the system allows. */
enum dx_status stream_write(struct stream *stream, struct bytes data, struct dx_error *err);
enum dx_status stream_read_some(struct stream *stream, uint8_t *out, size_t capacity,
                                int64_t timeout, size_t *got, struct dx_error *err);
/* Exactly `size` bytes, or DX_ERR_TIMEOUT once none has come for `timeout`. */
enum dx_status stream_read(struct stream *stream, uint8_t *out, size_t size, int64_t timeout,
                           struct dx_error *err);
/* Discards input until the line has been silent for `silence`; gives up on endless noise. */
enum dx_status stream_drain(struct stream *stream, int64_t silence, struct dx_error *err);
/* Both return false where the stream has no such control. */
bool stream_set_baud(struct stream *stream, uint32_t baud);
bool stream_set_rts(struct stream *stream, bool raised);

struct serial_port {
    char path[128];
    char description[128];
    bool usb;
    /* Zero or empty where the port has no USB identity. */
    uint16_t vendor;
    uint16_t product;
    char identity[128]; /* "usb:0403:6001:SERIAL", the same wherever it is plugged in */
    uint32_t plug_in;   /* changes each time that it is */
};

/* False for what is none of the machine's ports, such as a pty. Follows links; opens nothing. */
bool serial_describe_port(const char *address, struct serial_port *out);
/* The usual DX_ERR_BUSY. `holder` may be NULL. */
enum dx_status serial_busy(const char *path, const struct holder *holder, struct dx_error *err);
/* The machine's serial ports, without opening any. The caller frees *out. */
enum dx_status serial_list_ports(struct serial_port **out, size_t *count, struct dx_error *err);

#endif
