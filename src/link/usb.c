#include "dexc/link/usb.h"

enum dx_status usb_send(struct usb_link *link, struct bytes data, int64_t timeout,
                        struct dx_error *err)
{
    trace_bytes(link->trace, link->name, TRACE_SENT, data);
    return link->ops->send(link, data, timeout, err);
}

enum dx_status usb_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                           struct dx_error *err)
{
    DX_TRY(link->ops->receive(link, timeout, got, err));
    trace_bytes(link->trace, link->name, TRACE_RECEIVED, *got);
    return DX_OK;
}

void usb_link_close(struct usb_link *link)
{
    if (link)
        link->ops->close(link);
}
