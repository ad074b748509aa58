/* device.h - frames in and out of a reader, a console or an image. Calls wait as loop.h describes,
 * and only one is made on a device at a time. */
#ifndef DEXC_DEVICE_DEVICE_H
#define DEXC_DEVICE_DEVICE_H

#include "dexc/base/facts.h"
#include "dexc/base/file.h"
#include "dexc/base/lines.h"
#include "dexc/card/geometry.h"
#include "dexc/link/stream.h"
#include "dexc/link/usb.h"

struct device;

/* Long operations report through this. `report` returns false when the user has cancelled. */
struct progress_sink {
    bool (*report)(void *context, uint64_t done, uint64_t total);
    void *context;
};

struct page_turn {
    bool backward;
    bool fast; /* a jump of ten pages; `count` is ignored */
    bool massive;
    uint8_t count;
};

struct command_call {
    const char *argument; /* "" if none was given */
    const struct progress_sink *progress;
    struct buffer *output; /* the content of the file, for a command that makes one */
    struct lines *report;  /* what to tell the user */
};

/* Something that only this kind of device can do. Both front ends offer each one. */
struct device_command {
    const char *name;     /* "set-time" */
    const char *summary;  /* "Set the clock to this computer's time" */
    const char *argument; /* "on|off|blink", or NULL for none */
    bool makes_file;      /* the argument is the path where `output` is stored */
    bool writes;          /* refused under --read-only */
    enum dx_status (*run)(struct device *device, const struct command_call *call,
                          struct dx_error *err);
};

/* A driver makes one attempt and leaves the line ready for the next; the functions at the end of
 * this file do the retrying. It answers DX_ERR_TIMEOUT or DX_ERR_PROTOCOL for what another try may
 * cure, and never leaves a command half sent. All after `close` may be NULL. */
struct device_ops {
    /* DX_OK with a card in, with `geometry` set, or DX_ERR_NO_CARD. Called about four times a
     * second while idle, before each job, and before the writes that commit. */
    enum dx_status (*poll)(struct device *device, struct dx_error *err);
    /* Always from the medium itself, never from a cache: this is how writes are verified. */
    enum dx_status (*read)(struct device *device, uint32_t frame, uint8_t *out,
                           struct dx_error *err);
    /* DX_ERR_BAD_FRAME for a frame that is bad, DX_ERR_PROTECTED for a forbidden one. */
    enum dx_status (*write)(struct device *device, uint32_t frame, const uint8_t *data,
                            struct dx_error *err);
    /* Frees the device and closes its link. */
    void (*close)(struct device *device);

    /* An image holds writes back until `flush` stores them all at once or `discard` drops them.
     * A console takes `flush` as the moment to load its file system again and to check it. */
    enum dx_status (*flush)(struct device *device, struct dx_error *err);
    void (*discard)(struct device *device);
    /* A job begins or ends. */
    void (*set_busy)(struct device *device, bool busy);
    enum dx_status (*describe)(struct device *device, struct facts *facts, struct dx_error *err);
    enum dx_status (*turn_page)(struct device *device, const struct page_turn *turn,
                                const struct progress_sink *progress, struct dx_error *err);
    /* As `read`, with the frame's `spare_size` spare bytes. */
    enum dx_status (*read_with_spare)(struct device *device, uint32_t frame, uint8_t *out,
                                      uint8_t *spare, struct dx_error *err);
    /* Chooses one of `part_count` slots or cards, from 0. */
    enum dx_status (*select_part)(struct device *device, uint32_t part, struct dx_error *err);
    /* Writes the whole image in another of its driver's `file_formats`; `notes` gets a sentence
     * for anything that the new form cannot hold. */
    enum dx_status (*export_as)(struct device *device, const char *format, struct new_file *out,
                                struct lines *notes, struct dx_error *err);
    /* The comment kept beside the save in `slot`; never NULL. Set like a write. */
    const char *(*comment)(struct device *device, uint32_t slot);
    enum dx_status (*set_comment)(struct device *device, uint32_t slot, const char *text,
                                  struct dx_error *err);
    const struct device_command *commands;
    size_t command_count;
};

/* Each driver embeds this as the first member of its own state, and zeroes what it does not use. */
struct device {
    const struct device_ops *ops;
    struct loop *loop;
    char label[64];       /* "DexDrive PS1 1.12" */
    const char *card_key; /* names the card type, as card_type_find takes it */
    struct geometry geometry;
    uint32_t spare_size;
    uint32_t lost_frames;    /* at the end of an image that is cut short; they read as zeros */
    uint32_t part_count;     /* 0 where there is nothing to choose */
    bool guards_writes;      /* `write` itself makes sure of the card first */
    bool write_untried;      /* the last `write` gave up as it could not read the frame first */
    bool read_only;          /* set from outside; device_write then refuses */
    uint32_t possible_swaps; /* the driver adds one whenever the card may have become another */
    bool garbled;          /* a reply has come damaged at some time, so others may have unnoticed */
    uint32_t retries;      /* counted by the functions below */
    struct lines warnings; /* worth telling, such as an emulator's save that overrides an image */
    struct lines faults;   /* damage outside the frames, which any flush mends */
};

/* Each retries a bounded number of times. A write is not repeated once `possible_swaps` has grown:
 * it ends with DX_ERR_CHANGED, so that the caller first makes sure of the card. */
enum dx_status device_poll(struct device *device, struct dx_error *err);
/* `spare` may be NULL. */
enum dx_status device_read(struct device *device, uint32_t frame, uint8_t *out, uint8_t *spare,
                           struct dx_error *err);
enum dx_status device_write(struct device *device, uint32_t frame, const uint8_t *data,
                            struct dx_error *err);
enum dx_status device_flush(struct device *device, struct dx_error *err);
/* DX_ERR_PROTECTED under --read-only. */
enum dx_status device_check_writable(const struct device *device, struct dx_error *err);
/* For drivers: the usual DX_ERR_NO_CARD, about a "card" or a "pak". */
enum dx_status device_no_card(const char *noun, struct dx_error *err);
/* Accepts NULL. */
void device_close(struct device *device);

#endif
