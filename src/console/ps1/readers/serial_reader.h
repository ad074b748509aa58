/* serial_reader.h - the commands that MemCARDuino and PS1CardLink have in common. Nothing frames
 * their replies, so after a bad one the next command first resynchronises the line. */
#ifndef DEXC_CONSOLE_PS1_READERS_SERIAL_READER_H
#define DEXC_CONSOLE_PS1_READERS_SERIAL_READER_H

#include "card.h"

enum { COMMAND_VERSION = 0xA1, COMMAND_READ = 0xA2, COMMAND_WRITE = 0xA3 };

struct reader_kind {
    const struct driver *driver;
    const struct device_ops *ops;
    size_t size;                /* of its state, which starts with a struct serial_reader */
    const char *silence_advice; /* for when it stops answering */
};

struct serial_reader {
    struct device device;
    const struct reader_kind *kind;
    struct stream *stream;
    uint8_t version; /* major and minor, a nibble each */
    bool out_of_sync;
    bool write_held_back;
    bool overflows;        /* on a write that comes in one piece */
    bool just_wrote;       /* nothing else has gone to the card since */
    bool card_needs_pause; /* it has been seen to ignore the bus after a write */
    bool always_pauses;
    int64_t sent_at; /* the last command */
};

/* Allocates the state and asks for the version. */
enum dx_status reader_attach(const struct reader_kind *kind, struct stream *stream,
                             struct device **out, struct dx_error *err);
void reader_close(struct device *device);
enum dx_status reader_describe(struct device *device, struct facts *facts, struct dx_error *err);

/* Sends a command, and takes the first `size` bytes of its reply, which may be 0. */
enum dx_status reader_ask(struct serial_reader *reader, struct bytes command, uint8_t *reply,
                          size_t size, struct dx_error *err);
/* Takes more of that reply. */
enum dx_status reader_take(struct serial_reader *reader, uint8_t *reply, size_t size,
                           struct dx_error *err);
/* Gives DX_ERR_PROTOCOL for a reply that made no sense. */
enum dx_status reader_garbled(struct serial_reader *reader, struct dx_error *err);
enum dx_status reader_ask_version(struct serial_reader *reader, uint8_t *version,
                                  struct dx_error *err);

/* There is no status command, so this reads a frame; a bad checksum still shows a card. */
enum dx_status reader_find_card(struct serial_reader *reader, struct dx_error *err);
enum dx_status reader_read(struct serial_reader *reader, uint32_t frame, uint8_t *out,
                           struct dx_error *err);
enum dx_status reader_write(struct serial_reader *reader, uint32_t frame, const uint8_t *data,
                            struct dx_error *err);

#endif
