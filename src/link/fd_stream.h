/* fd_stream.h - the streams that are a non-blocking descriptor underneath. */
#ifndef DEXC_LINK_FD_STREAM_H
#define DEXC_LINK_FD_STREAM_H

#include "dexc/link/stream.h"

struct fd_stream {
    struct stream stream;
    int fd;
};

enum dx_status fd_stream_write(struct stream *stream, struct bytes data, struct dx_error *err);
enum dx_status fd_stream_read(struct stream *stream, uint8_t *out, size_t capacity, int64_t timeout,
                              size_t *got, struct dx_error *err);

/* Each leaves `loop`, `trace` and `name` to its caller. */
enum dx_status serial_open(const char *address, struct stream **out, struct dx_error *err);
enum dx_status tcp_open(struct loop *loop, const char *host_and_port, struct stream **out,
                        struct dx_error *err);

#endif
