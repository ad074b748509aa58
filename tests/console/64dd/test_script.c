/* `dexc leo`, below the option parser. */
#include <jansson.h>
#include <unistd.h>

#include "console/64dd/script/script.h"
#include "support/disks.h"
#include "support/unit.h"

enum { JSON = 1, YES = 2, READ_ONLY = 4 };

static struct buffer output;

static enum dx_status leo(int options, const char *line)
{
    char text[512];
    const char *words[64] = { "disk.d64" };
    struct tool_call call = { .loop = loop_create(LOOP_SIMULATED_TIME),
                              .word_count = 1,
                              .words = words,
                              .json = options & JSON,
                              .confirmed = options & YES,
                              .read_only = options & READ_ONLY };
    snprintf(text, sizeof text, "%s", line);
    for (char *word = strtok(text, " "); word; word = strtok(NULL, " "))
        words[call.word_count++] = word;

    struct lines warnings = { 0 };
    buffer_release(&output);
    const enum dx_status status = leo_script_run(&call, &output, &warnings, &last_error);
    lines_release(&warnings);
    loop_destroy(call.loop);
    return status;
}

/* One field of every command, or else of its result, joined by spaces. */
static void assert_column(const char *key, const char *wanted)
{
    json_t *whole = json_loads(buffer_text(&output), 0, NULL);
    const json_t *commands = json_object_get(whole, "commands");
    struct buffer column = { 0 };
    for (size_t i = 0; i < json_array_size(commands); i++) {
        const json_t *command = json_array_get(commands, i);
        const json_t *value = json_object_get(command, key);
        if (!value)
            value = json_object_get(json_object_get(command, "result"), key);
        char *text = json_dumps(value, JSON_ENCODE_ANY);
        buffer_printf(&column, "%s%s", i > 0 ? " " : "", text ? text : "-");
        free(text);
    }
    assert_string_equal(buffer_text(&column), wanted);
    buffer_release(&column);
    json_decref(whole);
}

static int set_up(void **state)
{
    const int result = scratch_setup(state);
    put_disk("disk.d64", 4, hex("CAFE"));
    return result;
}

static int tear_down(void **state)
{
    buffer_release(&output);
    return scratch_teardown(state);
}

static void names_and_hex_are_the_same_command(void **state)
{
    static const char *const lines[] = { "read-capacity writable", "LEOCmdReadCapacity writable",
                                         "090001", "0x0900010000000000" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(lines); i++) {
        assert_ok(leo(0, lines[i]));
        assert_string_equal(buffer_text(&output),
                            "ReadCapacity: good\n"
                            "  block         09000100 00000000 00000E1A 000010C3 006CFD40\n"
                            "  first_lba     3610\n"
                            "  last_lba      4291\n"
                            "  bytes         7142720\n");
    }
}

static void results_are_decoded(void **state)
{
    (void)state;
    assert_ok(leo(JSON, "inquiry read-disk-id post write-timer 991231235959 wait 1 read-timer "
                        "translate 0xE1A 1048576 bytes translate 3813 2 seek 0 rezero"));
    assert_column("drive", "\"development\" - - - - - - -");
    assert_column("game_code", "- \"DTSJ\" - - - - - -");
    assert_column("posted", "false true false false false false false false");
    assert_column("time", "- - - \"2000-01-01 00:00:00\" - - - -");
    assert_column("blocks", "- - - - 97 2 - -");
    assert_column("bytes", "- - - - 1048576 20400 - -");
}

static void a_sequence_shares_one_drive(void **state)
{
    (void)state;
    assert_fails(leo(JSON, "mode-select 9 9 03 wait 9 03 start-stop brake 03 eject 03 insert 03 "
                           "0C reset 04 clear-reset 04"),
                 DX_ERR_NO_CARD, "error 42 in TestUnitReady");
    assert_column("state", "- \"active\" \"standby\" - \"sleep\" \"no disk\" \"sleep\" - - -");
    assert_column("condition", "0 0 0 0 0 42 47 0 43 0");
    assert_fails(leo(JSON, "04 queued 04 queued 04 queued 04 queued 04 queued 04 queued 04 queued "
                           "04 queued 04 queued clear-queue 0F"),
                 DX_ERR_CANCELLED, "removed from the queue");
    assert_column("condition", "34 34 34 34 34 34 34 34 35 0 31");
}

static void blocks_go_to_and_from_files(void **state)
{
    (void)state;
    put_file("in", "hello", 5);
    assert_fails(leo(0, "write 3610 1 from in"), DX_ERR_CANCELLED, "cannot be undone");
    assert_fails(leo(YES | READ_ONLY, "write 3610 1 from in"), DX_ERR_BAD_FRAME, "reading only");
    assert_fails(leo(YES, "write 0 1 from in"), DX_ERR_PROTECTED, "read-only area");
    assert_fails(leo(YES, "write 3610 1 from disk.d64"), DX_ERR_MISMATCH, "hold only 10880");
    assert_ok(leo(0, "read 3610 1"));
    assert_contains(buffer_text(&output), "first_bytes   CAFE0000");

    assert_ok(leo(YES, "write 3610 1 from in"));
    assert_ok(leo(JSON, "read 3610 2 to out"));
    assert_column("bytes_moved", "21760");
    assert_memory_equal(peek_file("out", 0, 6), "hello", 6);
    assert_fails(leo(0, "read 0 1 to out"), DX_ERR_EXISTS, "exists");
    assert_fails(leo(YES, "read 0 1 to disk.d64"), DX_ERR_USAGE, "the image itself");
}

static void wrong_words_run_nothing(void **state)
{
    static const char *const rows[][2] = {
        { "", "needs a command" },
        { "inquiry frobnicate", "neither a LEO command" },
        { "inquiry 090", "neither a LEO command" },
        { "read 1", "read needs a count" },
        { "seek -1", "not \"-1\"" },
        { "seek 4294967296", "needs an LBA" },
        { "mode-select 1 256", "0 to 255" },
        { "write-timer 9912", "YYMMDDhhmmss" },
        { "write 3610 1", "from FILE" },
        { "read 0 1 to", "name of a file" },
        { "040000000000000000", "has 8 bytes, not 9" },
        { "wait 601", "0 to 600" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        assert_fails(leo(YES, rows[i][0]), DX_ERR_USAGE, rows[i][1]);
        assert_int_equal(output.size, 0);
    }
}

#define command_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        command_test(names_and_hex_are_the_same_command),
        command_test(results_are_decoded),
        command_test(a_sequence_shares_one_drive),
        command_test(blocks_go_to_and_from_files),
        command_test(wrong_words_run_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
