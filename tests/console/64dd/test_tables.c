/* Every row of the tables of commands, conditions, layouts, file types and attributes. */
#include "console/64dd/descriptor.h"
#include "console/64dd/script/script.h"
#include "dexc/base/text.h"
#include "dexc/device/driver.h"
#include "support/disks.h"
#include "support/unit.h"

static void assert_parsed(const char *line, const char *name, const char *digits)
{
    char text[64];
    const char *words[8];
    struct leo_step steps[ARRAY_LEN(words)] = { 0 };
    size_t word_count = 0;
    size_t count = 0;
    text_copy(text, sizeof text, line);
    for (char *rest = text; rest;)
        words[word_count++] = strsep(&rest, " ");
    assert_ok(leo_script_parse(words, word_count, steps, &count, &last_error));
    const uint8_t *block = steps[0].request.block;
    assert_int_equal(count, 1);
    assert_string_equal(leo_command_name(block[0]), name);
    assert_int_equal(leo_command_size(block[0]), hex(digits).size);
    assert_memory_equal(block, hex(digits).data, hex(digits).size);
}

static void each_command_and_flag_makes_its_block(void **state)
{
    static const char *const rows[][3] = {
        { "clear-queue", "ClearQue", "01000000 00000000" },
        { "inquiry", "Inquiry", "02000000 00000000 00000000 00000000" },
        { "test-unit-ready", "TestUnitReady", "03000000 00000000 00000000" },
        { "rezero post", "Rezero", "04008000 00000000" },
        { "read 1 2", "Read", "05000000 00000000 00000001 00000002 00000000 00000000" },
        { "write 1 2 from f", "Write", "06000000 00000000 00000001 00000002 00000000 00000000" },
        { "seek 0x10", "Seek", "07000000 00000000 00000010" },
        { "start-stop start", "StartStop", "08000100 00000000" },
        { "start-stop standby", "StartStop", "08000200 00000000" },
        { "start-stop sleep", "StartStop", "08000000 00000000" },
        { "start-stop brake", "StartStop", "08000400 00000000" },
        { "read-capacity writable", "ReadCapacity",
          "09000100 00000000 00000000 00000000 00000000" },
        { "translate 1 2 blocks", "Translate", "0A000000 00000000 00000001 00000002 00000000" },
        { "translate 1 2 bytes", "Translate", "0A000100 00000000 00000001 00000002 00000000" },
        { "mode-select 3 4", "ModeSelect", "0B000000 00000000 00000304 00000000" },
        { "read-disk-id", "ReadDiskId", "0C000000 00000000 00000000" },
        { "read-timer", "ReadTimer", "0D000000 00000000 00000000 00000000" },
        { "write-timer 991231235958", "WriteTimer", "0E000000 00000000 00009912 31235958" },
        { "set-timer 991231235958", "WriteTimer", "0E000000 00000000 00009912 31235958" },
        { "0F", "Unknown", "0F000000 00000000" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++)
        assert_parsed(rows[i][0], rows[i][1], rows[i][2]);
}

static void each_raised_condition_is_an_error_with_advice(void **state)
{
    static const struct {
        uint8_t condition;
        enum dx_status status;
        const char *words;
    } rows[] = {
        { 0x04, DX_ERR_IO, "transfer overrun (64DD error 4 in Rezero)" },
        { 0x0B, DX_ERR_DAMAGED, "unknown disk format" },
        { 0x16, DX_ERR_BAD_FRAME, "write fault" },
        { 0x17, DX_ERR_BAD_FRAME, "read error" },
        { 0x1F, DX_ERR_UNSUPPORTED, "invalid command code" },
        { 0x20, DX_ERR_NOT_FOUND, "LBA out of range" },
        { 0x21, DX_ERR_PROTECTED, "read-only area" },
        { 0x22, DX_ERR_CANCELLED, "removed from the queue" },
        { 0x23, DX_ERR_BUSY, "queue full" },
        { 0x24, DX_ERR_MISMATCH, "no such date" },
        { 0x2A, DX_ERR_NO_CARD, "no disk" },
        { 0x2B, DX_ERR_CHANGED, "was reset" },
        { 0x2F, DX_ERR_CHANGED, "may have changed" },
        { 0x31, DX_ERR_CHANGED, "ejected" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        const struct leo_request request = { .block = { 0x04, [5] = rows[i].condition } };
        assert_fails(leo_request_status(&request, &last_error), rows[i].status, rows[i].words);
        assert_true(last_error.advice[0] != '\0');
    }
}

static void each_layout_is_written_and_recognised(void **state)
{
    static const char *const rows[][2] = {
        { "a.ndd", "(.ndd)" }, { "a.ndr", "(.ndd)" }, { "a.disk", "(.disk)" },
        { "a.d64", "(.d64)" }, { "a.d6r", "(.d64)" }, { "a.ram", "(.ram)" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        DX_AUTO(facts) facts = { 0 };
        struct leo_disk *disk = NULL;
        uint8_t block[LEO_LARGEST_BLOCK];
        assert_true(text_has_word(leo_driver.file_formats, path_extension(rows[i][0])));
        put_disk(rows[i][0], 5, hex("CAFE"));
        assert_ok(leo_disk_open(NULL, rows[i][0], &disk, &last_error));
        leo_disk_describe(disk, &facts);
        assert_contains(shown_fact(&facts, "Layout"), rows[i][1]);
        assert_ok(leo_disk_read(disk, LEO_SYSTEM_BLOCKS + leo_ram_start(5), block, &last_error));
        assert_memory_equal(block, "\xCA\xFE", 2);
        leo_disk_close(disk);
        assert_ok(file_remove(rows[i][0], &last_error));
    }
}

static void assert_previewed(struct medium *volume, const char *path, const char *label,
                             const char *value)
{
    DX_AUTO(preview) preview = { 0 };
    const struct entry entry = entry_at(volume, path);
    assert_ok(mfs_filesystem.preview(volume, &entry, &preview, &last_error));
    require(shown_fact(&preview.facts, label));
    assert_string_equal(shown_fact(&preview.facts, label), value);
}

static void each_file_type_is_named(void **state)
{
    static const char *const rows[][2] = {
        { "/A.CRSD", "F-Zero X course" },         { "/A.CARD", "F-Zero X machine" },
        { "/A.GOST", "F-Zero X ghosts" },         { "/A.OPT", "F-Zero X options" },
        { "/A.MA2D1", "Mario Artist picture" },   { "/A.MA3D1", "Mario Artist model" },
        { "/A.PSPPM", "Mario Artist animation" }, { "/A.TSTLT", "Mario Artist file" },
    };
    DX_AUTO_POINTER(medium) volume = made_volume(5);
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        add_file(volume, rows[i][0], 1, i);
        assert_previewed(volume, rows[i][0], "Type", rows[i][1]);
    }
}

static void each_attribute_is_named(void **state)
{
    static const char *const rows[][2] = {
        { "4000", "none" },           { "6000", "locked" },  { "5000", "private" },
        { "4800", "hidden" },         { "4400", "encoded" }, { "4200", "copy-limited" },
        { "6800", "locked, hidden" },
    };
    DX_AUTO_POINTER(medium) volume = made_volume(5);
    (void)state;
    add_file(volume, "/A", 1, 1);
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        patch_table(volume, SLOT_AT(1, 0), hex(rows[i][0]));
        assert_previewed(volume, "/A", "Attributes", rows[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_command_and_flag_makes_its_block),
        cmocka_unit_test(each_raised_condition_is_an_error_with_advice),
        scratch_test(each_layout_is_written_and_recognised),
        cmocka_unit_test(each_file_type_is_named),
        cmocka_unit_test(each_attribute_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
