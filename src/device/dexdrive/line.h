/* line.h - one command and its reply on a DexDrive's line, and waking the drive. */
#ifndef DEXC_DEVICE_DEXDRIVE_LINE_H
#define DEXC_DEVICE_DEXDRIVE_LINE_H

#include "dexc/device/driver.h"

enum command {
    COMMAND_INIT = 0x00,
    COMMAND_STATUS = 0x01,
    COMMAND_READ = 0x02,
    COMMAND_SEEK = 0x03,
    COMMAND_WRITE = 0x04,
    COMMAND_PAGE = 0x05,
    COMMAND_LIGHT = 0x07,
    COMMAND_HANDSHAKE = 0x27,
};

enum reply {
    REPLY_POUT = 0x20,
    REPLY_ERROR = 0x21,
    REPLY_NOCARD = 0x22,
    REPLY_CARD = 0x23,
    REPLY_CARD_NEW = 0x25,
    REPLY_SEEK_OK = 0x27,
    REPLY_WRITE_OK = 0x28,
    REPLY_WRITE_SAME = 0x29,
    REPLY_WAIT = 0x2A,
    REPLY_ID = 0x40,
    REPLY_DATA = 0x41,
};

enum { LARGEST_FRAME = 256, INIT_LENGTH = 17, FIRMWARE_1_10 = 0x44 };

/* What the two models differ in. */
struct dexdrive_model {
    const char *id; /* three letters in its reply to INIT */
    const char *card_key;
    const char *noun;
    struct geometry geometry;
    bool takes_paks;
};

struct dexdrive {
    struct device device;
    const struct dexdrive_model *model; /* NULL until it has first woken */
    struct stream *stream;
    uint8_t firmware;
    char version[8]; /* as in "1.12" */
    uint8_t check_byte;
    bool awake;
    bool lit;
    bool skips_replies;    /* a PlayStation drive that has left HANDSHAKE or LIGHT unanswered */
    int32_t reply_overdue; /* a late reply may still come during this many commands */
    bool flag_cleared;     /* the card has stopped saying that it is newly inserted */
};

extern const uint8_t dexdrive_init_bytes[INIT_LENGTH];
/* What the published formula expects in the ID reply. Real drives are on record as differing. */
uint8_t dexdrive_check_byte(const uint8_t init[INIT_LENGTH]);
uint8_t mirror_bits(uint8_t byte);

/* INIT and the handshake, unless the drive is awake. Sets the model on first contact. */
enum dx_status line_wake(struct dexdrive *drive, struct dx_error *err);
enum dx_status line_send(struct dexdrive *drive, enum command command, struct bytes arguments,
                         struct dx_error *err);
/* Waits for the start of a reply. */
enum dx_status line_reply(struct dexdrive *drive, int64_t timeout, uint8_t *code,
                          struct dx_error *err);
/* Wakes the drive, sends, and waits for the start of the reply. POUT and NOCARD become failures. */
enum dx_status line_ask(struct dexdrive *drive, enum command command, struct bytes arguments,
                        uint8_t *code, struct dx_error *err);
/* Takes the rest of a reply; DX_ERR_PROTOCOL if it is cut short. */
enum dx_status line_arguments(struct dexdrive *drive, uint8_t *out, size_t size,
                              struct dx_error *err);
/* Lets the line fall silent after a reply that made no sense, and gives DX_ERR_PROTOCOL. */
enum dx_status line_garbled(struct dexdrive *drive, struct dx_error *err);
enum dx_status line_set_light(struct dexdrive *drive, bool on, struct dx_error *err);

#endif
