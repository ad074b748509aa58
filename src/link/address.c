/* Opens the kind of stream that an address names. */
#include <string.h>
#include <sys/stat.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "fd_stream.h"

static const char tcp_scheme[] = "tcp://";

bool stream_is_address(const char *address)
{
    struct stat info;
    if (text_starts_with(address, tcp_scheme))
        return true;
    if (stat(address, &info) == 0)
        return S_ISCHR(info.st_mode);
    return text_starts_with(address, "/dev/") && !text_starts_with(address, "/dev/shm/");
}

enum dx_status stream_open(struct loop *loop, struct trace *trace, const char *address,
                           struct stream **out, struct dx_error *err)
{
    DX_TRY(text_starts_with(address, tcp_scheme)
               ? tcp_open(loop, address + strlen(tcp_scheme), out, err)
               : serial_open(address, out, err));
    (*out)->loop = loop;
    (*out)->trace = trace;
    text_printable(path_name(address), (*out)->name, sizeof(*out)->name);
    return DX_OK;
}
