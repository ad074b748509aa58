/* trace.h - a timed log of the wire, for bug reports. A NULL trace records nothing. */
#ifndef DEXC_BASE_TRACE_H
#define DEXC_BASE_TRACE_H

#include "dexc/base/bytes.h"
#include "dexc/base/loop.h"

struct trace;

enum trace_direction { TRACE_SENT = '>', TRACE_RECEIVED = '<' };

enum dx_status trace_open(struct loop *loop, const char *path, struct trace **out,
                          struct dx_error *err);
void trace_close(struct trace *trace);
void trace_bytes(struct trace *trace, const char *who, enum trace_direction direction,
                 struct bytes data);
void trace_note(struct trace *trace, const char *who, const char *format, ...) DX_PRINTF(3, 4);

#endif
