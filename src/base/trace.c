#include "dexc/base/trace.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "dexc/base/file.h"

struct trace {
    struct loop *loop;
    FILE *file;
    int64_t started;
};

enum dx_status trace_open(struct loop *loop, const char *path, struct trace **out,
                          struct dx_error *err)
{
    struct trace *trace = malloc(sizeof *trace);
    if (!trace)
        return DX_NO_MEMORY(err);
    /* Appending means that a slip of the arguments cannot wipe a card image. */
    *trace = (struct trace){ .loop = loop, .file = fopen(path, "ae"), .started = loop_now(loop) };
    if (!trace->file) {
        const int failure = errno;
        free(trace);
        return file_error(err, failure, "write the trace", path);
    }
    /* A trace matters most when the program does not end well. */
    setvbuf(trace->file, NULL, _IOLBF, 0);
    *out = trace;
    return DX_OK;
}

void trace_close(struct trace *trace)
{
    if (trace)
        fclose(trace->file);
    free(trace);
}

static void start_line(struct trace *trace, const char *who, char mark)
{
    fprintf(trace->file, "%10.4f %s %c", (double)(loop_now(trace->loop) - trace->started) / 1e6,
            who, mark);
}

void trace_bytes(struct trace *trace, const char *who, enum trace_direction direction,
                 struct bytes data)
{
    if (!trace)
        return;
    start_line(trace, who, (char)direction);
    for (size_t i = 0; i < data.size; i++)
        fprintf(trace->file, " %02x", data.data[i]);
    fputc('\n', trace->file);
}

void trace_note(struct trace *trace, const char *who, const char *format, ...)
{
    if (!trace)
        return;
    start_line(trace, who, '#');
    fputc(' ', trace->file);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(trace->file, format, arguments);
    va_end(arguments);
    fputc('\n', trace->file);
}
