#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "script.h"

enum { LONGEST_WAIT = 600 };

const char leo_help[] =
    "Commands, any number in a row (numbers are decimal, or hex after 0x):\n"
    "  inquiry                       the kind of drive\n"
    "  test-unit-ready               disk, head and spindle\n"
    "  read-disk-id [to FILE]        game, company and production date\n"
    "  read-capacity [writable]      first and last LBA, and bytes\n"
    "  translate LBA COUNT [bytes]   blocks to bytes, or bytes to blocks\n"
    "  read LBA COUNT [to FILE]\n"
    "  write LBA COUNT from FILE     needs --yes, and is not kept in the history\n"
    "  seek LBA | rezero\n"
    "  start-stop start|standby|sleep|brake\n"
    "  mode-select STANDBY SLEEP     the idle delays, in seconds\n"
    "  read-timer | write-timer YYMMDDhhmmss\n"
    "  clear-queue\n"
    "  HEX                           a command block, such as 0900010000000000; a short one\n"
    "                                is filled up with zeros\n"
    "After a command, \"post\" sets control flag 80 and \"queued\" goes on without waiting.\n"
    "Between commands: wait SECONDS, eject, insert, reset, clear-reset.\n"
    "The drive starts as a game finds it, with the disk ID read; begin with \"insert\" for a\n"
    "cold one.\n";

/* Operands: L is the LBA, C the count, S and Z the two delays, T a time. */
static const char *const operands[] = {
    [LEO_READ] = "LC",      [LEO_WRITE] = "LC",       [LEO_SEEK] = "L",
    [LEO_TRANSLATE] = "LC", [LEO_MODE_SELECT] = "SZ", [LEO_WRITE_TIMER] = "T",
};

/* A code of 0 suits every command. */
static const struct {
    const char *word;
    uint8_t code;
    uint8_t control;
} flags[] = {
    { "post", 0, LEO_POST },
    { "start", LEO_START_STOP, LEO_START },
    { "standby", LEO_START_STOP, LEO_STANDBY },
    { "sleep", LEO_START_STOP, 0 },
    { "brake", LEO_START_STOP, LEO_BRAKE },
    { "writable", LEO_READ_CAPACITY, LEO_WRITABLE_AREA },
    { "blocks", LEO_TRANSLATE, 0 },
    { "bytes", LEO_TRANSLATE, LEO_BYTES_TO_BLOCKS },
};

static const char *const actions[] = {
    [ACTION_WAIT] = "wait",
    [ACTION_EJECT] = "eject",
    [ACTION_INSERT] = "insert",
    [ACTION_RESET] = "reset",
    [ACTION_CLEAR_RESET] = "clearreset",
};

struct parser {
    const char *const *words;
    size_t count;
    size_t next;
    const char *command; /* the word that began this step */
};

/* So that read-disk-id, ReadDiskId and LEOCmdReadDiskID are all the same. */
static bool is_name(const char *word, const char *name)
{
    static const char prefix[] = "LEOCmd";
    if (strncasecmp(word, prefix, strlen(prefix)) == 0)
        word += strlen(prefix);
    for (; *word != '\0'; word++) {
        if (*word != '-' && *word != '_' &&
            (*name == '\0' || tolower((unsigned char)*word) != tolower((unsigned char)*name++)))
            return false;
    }
    return *name == '\0';
}

static uint8_t code_named(const char *word)
{
    for (enum leo_code code = LEO_CLEAR_QUEUE; code <= LEO_WRITE_TIMER; code++) {
        if (is_name(word, leo_command_name((uint8_t)code)))
            return (uint8_t)code;
    }
    if (is_name(word, "ClearQueue"))
        return LEO_CLEAR_QUEUE;
    return is_name(word, "SetTimer") ? LEO_WRITE_TIMER : 0;
}

/* The number of bytes, of which only `size` are stored; 0 unless all of `text` is hex. */
static size_t parse_hex(const char *text, uint8_t *out, size_t size)
{
    static const char separators[] = " :-";
    size_t length = 0;
    if (text_starts_with(text, "0x"))
        text += 2;
    for (text += strspn(text, separators); *text != '\0'; text += strspn(text, separators)) {
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            return 0;
        if (length < size)
            out[length] = (uint8_t)strtoul((const char[]){ text[0], text[1], '\0' }, NULL, 16);
        length++;
        text += 2;
    }
    return length;
}

#define WRONG_USAGE(err, ...)                                                                      \
    DX_FAIL_ADVISING((err), DX_ERR_USAGE, "`dexc leo --help` lists the commands", __VA_ARGS__)

static enum dx_status expected(const struct parser *parser, const char *what, struct dx_error *err)
{
    if (parser->next == parser->count)
        return WRONG_USAGE(err, "%s needs %s", parser->command, what);
    return WRONG_USAGE(err, "%s needs %s, not \"%s\"", parser->command, what,
                       parser->words[parser->next]);
}

static const char *peek(const struct parser *parser)
{
    return parser->next < parser->count ? parser->words[parser->next] : "";
}

static enum dx_status take_number(struct parser *parser, const char *what, uint32_t limit,
                                  uint32_t *out, struct dx_error *err)
{
    const char *word = peek(parser);
    char *end = NULL;
    errno = 0;
    const unsigned long long value = strtoull(word, &end, text_starts_with(word, "0x") ? 16 : 10);
    if (!isdigit((unsigned char)word[0]) || *end != '\0' || errno != 0 || value > limit)
        return expected(parser, what, err);
    *out = (uint32_t)value;
    parser->next++;
    return DX_OK;
}

static enum dx_status take_operand(struct parser *parser, char kind, uint8_t *block,
                                   struct dx_error *err)
{
    uint32_t value = 0;
    if (kind == 'T') {
        if (parse_hex(peek(parser), block + LEO_AT_TIME, LEO_TIME_SIZE) != LEO_TIME_SIZE)
            return expected(parser, "a time as YYMMDDhhmmss", err);
        parser->next++;
    } else if (kind == 'L' || kind == 'C') {
        DX_TRY(take_number(parser, kind == 'L' ? "an LBA" : "a count", UINT32_MAX, &value, err));
        put_be32(block + (kind == 'L' ? LEO_AT_LBA : LEO_AT_COUNT), value);
    } else {
        DX_TRY(take_number(parser, "two delays of 0 to 255 seconds", UINT8_MAX, &value, err));
        block[kind == 'S' ? LEO_AT_STANDBY_TIME : LEO_AT_SLEEP_TIME] = (uint8_t)value;
    }
    return DX_OK;
}

static bool take_word(struct parser *parser, const char *word)
{
    const bool found = strcmp(peek(parser), word) == 0;
    parser->next += found;
    return found;
}

static bool take_flag(struct parser *parser, uint8_t *block)
{
    for (size_t i = 0; i < ARRAY_LEN(flags); i++) {
        if ((flags[i].code == 0 || flags[i].code == block[LEO_AT_CODE]) &&
            take_word(parser, flags[i].word)) {
            block[LEO_AT_CONTROL] |= flags[i].control;
            return true;
        }
    }
    return false;
}

static enum dx_status take_file(struct parser *parser, const char **out, struct dx_error *err)
{
    if (parser->next == parser->count)
        return expected(parser, "the name of a file", err);
    *out = parser->words[parser->next++];
    return DX_OK;
}

static enum dx_status take_options(struct parser *parser, struct leo_step *step,
                                   struct dx_error *err)
{
    uint8_t *block = step->request.block;
    const uint8_t code = block[LEO_AT_CODE];
    for (;;) {
        if (take_word(parser, "queued"))
            step->queued = true;
        else if (code == LEO_WRITE && take_word(parser, "from"))
            DX_TRY(take_file(parser, &step->from, err));
        else if ((code == LEO_READ || code == LEO_READ_DISK_ID) && take_word(parser, "to"))
            DX_TRY(take_file(parser, &step->to, err));
        else if (!take_flag(parser, block))
            break;
    }
    if (code == LEO_WRITE && !step->from && get_be32(block + LEO_AT_COUNT) > 0)
        return expected(parser, "its data, as \"from FILE\"", err);
    return DX_OK;
}

static enum dx_status parse_block(const char *word, uint8_t *block, struct dx_error *err)
{
    const size_t length = parse_hex(word, block, LEO_LARGEST_COMMAND);
    const uint8_t code = block[LEO_AT_CODE];
    const bool known = code >= LEO_CLEAR_QUEUE && code <= LEO_WRITE_TIMER;
    const size_t size = known ? leo_command_size(code) : LEO_LARGEST_COMMAND;
    if (length == 0)
        return WRONG_USAGE(err, "\"%s\" is neither a LEO command nor a block in hex", word);
    if (length > size)
        return WRONG_USAGE(err, "a block with the code %02X has %zu bytes, not %zu", code, size,
                           length);
    return DX_OK;
}

static enum dx_status take_step(struct parser *parser, struct leo_step *step, struct dx_error *err)
{
    const char *word = parser->command = parser->words[parser->next++];
    for (size_t action = ACTION_WAIT; action < ARRAY_LEN(actions); action++) {
        if (is_name(word, actions[action]))
            step->action = (enum leo_action)action;
    }
    if (step->action == ACTION_WAIT)
        return take_number(parser, "0 to 600 seconds", LONGEST_WAIT, &step->seconds, err);
    if (step->action != ACTION_COMMAND)
        return DX_OK;

    uint8_t *block = step->request.block;
    const uint8_t code = block[LEO_AT_CODE] = code_named(word);
    if (code == 0)
        DX_TRY(parse_block(word, block, err));
    for (const char *kind = operands[code]; kind && *kind != '\0'; kind++)
        DX_TRY(take_operand(parser, *kind, block, err));
    return take_options(parser, step, err);
}

enum dx_status leo_script_parse(const char *const *words, size_t word_count, struct leo_step *steps,
                                size_t *count, struct dx_error *err)
{
    struct parser parser = { .words = words, .count = word_count, .command = "leo" };
    if (word_count == 0)
        return expected(&parser, "a command, such as read-disk-id", err);
    for (*count = 0; parser.next < word_count; ++*count)
        DX_TRY(take_step(&parser, &steps[*count], err));
    return DX_OK;
}
