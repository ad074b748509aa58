#include "dexc/device/device.h"

/* Retrying after silence is slow and rarely helps; after noise it is quick and usually does. */
enum { SILENT_TRIES = 4, GARBLED_TRIES = 12, EMPTY_TRIES = 2 };

struct tries {
    uint32_t silent;
    uint32_t garbled;
    uint32_t empty;
};

static bool try_again(struct device *device, enum dx_status status, struct tries *tries)
{
    device->garbled |= status == DX_ERR_PROTOCOL || (status == DX_OK && tries->empty > 0);
    /* One flipped bit turns "card" into "no card", so that too is asked twice. */
    if (status == DX_ERR_NO_CARD)
        return ++tries->empty < EMPTY_TRIES;
    const bool again = (status == DX_ERR_TIMEOUT && ++tries->silent < SILENT_TRIES) ||
                       (status == DX_ERR_PROTOCOL && ++tries->garbled < GARBLED_TRIES);
    device->retries += again;
    return again;
}

static enum dx_status check_range(const struct device *device, uint32_t frame, struct dx_error *err)
{
    if (frame < device->geometry.frames)
        return DX_OK;
    return DX_FAIL(err, DX_ERR_MISMATCH, "there is no frame %u: the last is %u", frame,
                   device->geometry.frames - 1);
}

enum dx_status device_poll(struct device *device, struct dx_error *err)
{
    struct tries tries = { 0 };
    enum dx_status status = DX_OK;
    do {
        status = device->ops->poll(device, err);
    } while (try_again(device, status, &tries));
    return status;
}

enum dx_status device_read(struct device *device, uint32_t frame, uint8_t *out, uint8_t *spare,
                           struct dx_error *err)
{
    struct tries tries = { 0 };
    enum dx_status status = DX_OK;
    DX_TRY(check_range(device, frame, err));
    do {
        status = spare && device->ops->read_with_spare
                     ? device->ops->read_with_spare(device, frame, out, spare, err)
                     : device->ops->read(device, frame, out, err);
    } while (try_again(device, status, &tries));
    return status;
}

enum dx_status device_check_writable(const struct device *device, struct dx_error *err)
{
    if (!device->read_only)
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_PROTECTED, "run without --read-only",
                            "writing is switched off");
}

enum dx_status device_write(struct device *device, uint32_t frame, const uint8_t *data,
                            struct dx_error *err)
{
    const uint32_t possible_swaps = device->possible_swaps;
    struct tries tries = { 0 };
    DX_TRY(device_check_writable(device, err));
    DX_TRY(check_range(device, frame, err));
    for (;;) {
        const enum dx_status status = device->ops->write(device, frame, data, err);
        if (!try_again(device, status, &tries))
            return status;
        /* Silence lasts long enough for a swap, which not every device would report. */
        device->possible_swaps += status == DX_ERR_TIMEOUT && !device->guards_writes;
        DX_TRY(device_poll(device, err));
        if (device->possible_swaps != possible_swaps)
            return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
    }
}

enum dx_status device_flush(struct device *device, struct dx_error *err)
{
    struct tries tries = { 0 };
    enum dx_status status = DX_OK;
    DX_TRY(device_check_writable(device, err));
    do {
        status = device->ops->flush ? device->ops->flush(device, err) : DX_OK;
    } while (try_again(device, status, &tries));
    return status;
}

enum dx_status device_no_card(const char *noun, struct dx_error *err)
{
    dx_error_set(err, DX_ERR_NO_CARD, "no %s is inserted", noun);
    dx_advise(err, "push a %s all the way in; if one is in, clean its contacts", noun);
    return DX_ERR_NO_CARD;
}

void device_close(struct device *device)
{
    if (!device)
        return;
    lines_release(&device->warnings);
    lines_release(&device->faults);
    device->ops->close(device);
}
