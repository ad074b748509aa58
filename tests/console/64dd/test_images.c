/* The layouts, through the device that a pane uses. */
#include <unistd.h>

#include "console/64dd/descriptor.h"
#include "dexc/device/driver.h"
#include "support/disks.h"
#include "support/unit.h"

enum { LOGICAL_SIZE = 64931840, PHYSICAL_SIZE = 70627520 };

static struct loop *loop;
static struct device *device;
static struct lines notes;
static uint8_t block[LEO_LARGEST_BLOCK];

static enum dx_status try_open(const char *path)
{
    device_close(device);
    device = NULL;
    return leo_driver.open_file(loop, NULL, path, &device, &last_error);
}

static void open_disk(const char *path)
{
    assert_ok(try_open(path));
    require(device);
}

static enum dx_status try_convert(const char *path)
{
    struct new_file file;
    lines_release(&notes);
    DX_TRY(new_file_open(&file, path, &last_error));
    enum dx_status status =
        device->ops->export_as(device, path_extension(path), &file, &notes, &last_error);
    if (status == DX_OK)
        status = new_file_commit(&file, FILE_REPLACE, &last_error);
    new_file_discard(&file);
    return status;
}

static void convert_and_open(const char *path)
{
    assert_ok(try_convert(path));
    open_disk(path);
}

static uint64_t size_of(const char *path)
{
    struct file_stamp stamp;
    require(file_stamp_read(path, &stamp));
    return stamp.size;
}

static void write_filled(uint32_t frame, uint8_t value)
{
    memset(block, value, sizeof block);
    assert_ok(device_write(device, frame, block, &last_error));
}

static bool frame_is(uint32_t frame, uint8_t value)
{
    assert_ok(device_read(device, frame, block, NULL, &last_error));
    return bytes_all(block, geometry_frame_size(&device->geometry, frame), value);
}

static void assert_fact(const char *label, const char *value)
{
    struct facts facts = { 0 };
    assert_ok(device->ops->describe(device, &facts, &last_error));
    require(shown_fact(&facts, label));
    assert_string_equal(shown_fact(&facts, label), value);
    facts_release(&facts);
}

static int set_up(void **state)
{
    loop = loop_create(LOOP_SIMULATED_TIME);
    device = NULL;
    return scratch_setup(state);
}

static int tear_down(void **state)
{
    device_close(device);
    lines_release(&notes);
    loop_destroy(loop);
    return scratch_teardown(state);
}

/* Type 4, with track 0 of zone 7 defective, and a header that owns up to only one RAM block. */
static void put_retail(const char *path, size_t size)
{
    uint8_t record[232] = { 0 };
    memcpy(record,
           hex("E848D316 1014 0001 00000000000000 010101010101010101 FFFFFFFF 80000400").data, 32);
    memcpy(record + 0xE0, hex("0001 0E1A 0E1A FFFF").data, 8);
    put_sparse_dump(path, size);
    put_system_block(path, 8, (struct bytes){ record, sizeof record }, sizeof record);
    put_system_block(
        path, 14, hex("444D544A 01 00 01 00 50544E3634000000 0019991201093000 3031 4E4D412D4558"),
        232);
}

static void a_retail_dump_is_described(void **state)
{
    (void)state;
    put_retail("game", LOGICAL_SIZE);
    open_disk("game");
    assert_string_equal(device->label, "64DD DMTJ type 4");
    assert_int_equal(device->geometry.frames, 682);
    assert_int_equal(device->warnings.count, 0);
    assert_fact("Disk kind", "retail");
    assert_fact("Region", "Japan");
    assert_fact("Writable area", "7142720 bytes, LBA 3610-4291");
    assert_fact("Read-only area", "57315840 bytes, LBA 0-3609");
    assert_fact("Company code", "01");
    assert_fact("Factory line", "PTN64");
    assert_fact("Produced", "1999-12-01 09:30:00");
    assert_fact("Free area", "NMA-EX");
}

static void short_records_in_block_0_do_not_make_a_disk_retail(void **state)
{
    (void)state;
    put_sparse_dump("game", LOGICAL_SIZE);
    put_system_block("game", 0, hex("E848D316 1015"), 192);
    put_system_block("game", 11, hex("00000000 1015"), 192);
    open_disk("game");
    assert_fact("Disk kind", "development");
    assert_int_equal(device->geometry.frames, 204);
}

static void saves_survive_every_layout(void **state)
{
    (void)state;
    put_retail("a.ndd", LOGICAL_SIZE);
    patch_file("a.ndd", 0x738C0 + 2 * 19720, hex("C0DE"));
    open_disk("a.ndd");
    write_filled(0, 0x11);
    write_filled(300, 0x22);
    assert_ok(device_flush(device, &last_error));
    assert_int_equal(peek_file("a.ndd", 0x371CAC0, 1)[0], 0x11);

    convert_and_open("b.disk");
    assert_int_equal(notes.count, 0);
    assert_int_equal(size_of("b.disk"), PHYSICAL_SIZE);
    assert_true(bytes_all(peek_file("b.disk", 0x20C3C60, 10880), 10880, 0x11));
    assert_memory_equal(peek_file("b.disk", 0x48378, 4), "DMTJ", 4);

    convert_and_open("c.d6r");
    assert_true(lines_mention(&notes, "no region or defect lists"));
    assert_memory_equal(peek_file("c.d6r", 0, 8), hex("00000000 00040001").data, 8);
    assert_memory_equal(peek_file("c.d6r", 0xE0, 6), hex("0002 0E1A 0F46").data, 6);
    assert_int_equal(size_of("c.d6r") % 85, 2);

    convert_and_open("d.ndr");
    assert_int_equal(size_of("d.ndr"), LOGICAL_SIZE);
    assert_memory_equal(peek_file("d.ndr", 0x738C0 + 2 * 19720, 2), "\xC0\xDE", 2);
    assert_memory_equal(
        peek_file("d.ndr", 3 * 19720 + 84 * 192, 32),
        hex("00000000 10140001 00000000000000000000000000000000 FFFFFFFF 80000400").data, 32);
    assert_fact("Game code", "DMTJ");

    convert_and_open("e.ram");
    assert_true(lines_mention(&notes, "not the game"));
    assert_string_equal(device->label, "64DD RAM type 4");
    convert_and_open("f.d64");
    assert_true(lines_mention(&notes, "will not boot"));
    for (uint32_t frame = 0; frame < 682; frame++)
        assert_true(frame_is(frame, frame == 0 ? 0x11 : frame == 300 ? 0x22 : 0));
    assert_fails(try_convert("g.mcr"), DX_ERR_MISMATCH, "cannot be written as \"mcr\"");
}

static void put_short_master(const char *path)
{
    put_sparse_dump(path, 192272);
    patch_file(path, 4, hex("00 05"));
    patch_file(path, 0xE0, hex("0001 0FF8 1007"));
}

static void a_master_grows_only_when_it_must(void **state)
{
    (void)state;
    put_short_master("m");
    open_disk("m");
    assert_true(frame_is(203, 0));
    write_filled(16, 0x33);
    device->ops->discard(device);
    assert_true(frame_is(16, 0));
    write_filled(15, 0x44);
    assert_ok(device_flush(device, &last_error));
    assert_int_equal(size_of("m"), 192272);
    assert_int_equal(peek_file("m", 192271, 1)[0], 0x44);

    write_filled(16, 0x55);
    assert_ok(device_flush(device, &last_error));
    assert_int_equal(size_of("m"), 512 + 2 * 19720 + 1942080);
    assert_memory_equal(peek_file("m", 0xE0, 6), hex("0001 0FF8 10C3").data, 6);
    open_disk("m");
    assert_true(frame_is(15, 0x44) && frame_is(16, 0x55) && frame_is(203, 0));
}

static void a_mupen64plus_copy_may_be_marked_and_short(void **state)
{
    (void)state;
    put_short_master("m");
    patch_file("m", 4, hex("10 15"));
    patch_file("m", 0xE4, hex("10C3"));
    open_disk("m");
    assert_true(lines_mention(&device->warnings, "ends sooner"));
    write_filled(100, 0x66);
    assert_ok(device_flush(device, &last_error));
    open_disk("m");
    assert_int_equal(device->warnings.count, 0);
    assert_true(frame_is(100, 0x66));
}

static void other_files_are_refused(void **state)
{
    static const size_t sizes[] = { 0, 511, 0x4F08, 32768, 131072, 174848, 1942081 };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(sizes); i++) {
        put_sparse_dump("x.d64", sizes[i]);
        assert_fails(try_open("x.d64"), DX_ERR_FORMAT, "not a 64DD disk");
    }
    put_short_master("m");
    assert_int_equal(truncate("m", 100000), 0);
    assert_fails(try_open("m"), DX_ERR_DAMAGED, "accounts for 192272");
    put_sparse_dump("x", LOGICAL_SIZE);
    assert_fails(try_open("x"), DX_ERR_DAMAGED, "system data is whole (64DD error 23");
}

static void damage_outside_the_saves_does_not_lock_them_in(void **state)
{
    (void)state;
    put_sparse_dump("x", LOGICAL_SIZE);
    put_system_block("x", 0, hex("12345678 1015 0001 20"), 232);
    patch_file("x", 14 * 19720, hex("01"));
    patch_file("x", 15 * 19720, hex("01"));
    open_disk("x");
    assert_true(lines_mention(&device->warnings, "disk ID are damaged"));
    assert_true(lines_mention(&device->warnings, "defect tracks are damaged"));
    assert_true(lines_mention(&device->warnings, "region, 12345678"));
    assert_true(frame_is(0, 0));
    assert_fails(try_convert("x.disk"), DX_ERR_DAMAGED, "defect tracks");
    assert_int_equal(truncate("x", PHYSICAL_SIZE), 0);
    assert_fails(try_open("x"), DX_ERR_DAMAGED, "64DD error 11");
}

static void type_6_has_no_frames(void **state)
{
    (void)state;
    put_disk("rom.d64", 6, (struct bytes){ 0 });
    assert_int_equal(size_of("rom.d64"), 0x4F08);
    open_disk("rom.d64");
    assert_int_equal(device->geometry.frames, 0);
    assert_fact("Writable area", "none");
    assert_fails(try_convert("rom.ram"), DX_ERR_UNSUPPORTED, "no writable area");
}

static void an_emulators_save_is_pointed_out(void **state)
{
    (void)state;
    put_retail("game.ndd", LOGICAL_SIZE);
    put_sparse_dump("game.ram", 32768);
    open_disk("game.ndd");
    assert_int_equal(device->warnings.count, 0);
    put_sparse_dump("game.ram", 7142720);
    put_retail("game.ndr", LOGICAL_SIZE);
    put_retail("game.disk", PHYSICAL_SIZE);
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->warnings.count, 3);
    assert_true(lines_mention(&device->warnings, "game.ndr lies beside"));
    assert_true(lines_mention(&device->warnings, "game.ram lies beside"));
    assert_true(lines_mention(&device->warnings, "ares"));
    assert_ok(try_convert("copy.d64"));
    assert_true(lines_mention(&notes, "game.ndr lies beside"));
    open_disk("game.ndr");
    assert_int_equal(device->warnings.count, 0);
    open_disk("game.disk");
    assert_int_equal(device->warnings.count, 0);
}

static void another_programs_change_is_never_clobbered(void **state)
{
    (void)state;
    put_disk("a.ram", 5, (struct bytes){ 0 });
    open_disk("a.ram");
    write_filled(0, 0x77);
    assert_ok(device_flush(device, &last_error));
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->possible_swaps, 0);

    write_filled(1, 0x88);
    put_disk("a.ram", 4, (struct bytes){ 0 });
    assert_fails(device_flush(device, &last_error), DX_ERR_CHANGED, "another program");
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->possible_swaps, 1);
    assert_int_equal(device->geometry.frames, 682);
    assert_true(frame_is(1, 0));

    put_file("a.ram", "half written", 12);
    for (int i = 0; i < 2; i++)
        assert_fails(device_poll(device, &last_error), DX_ERR_FORMAT, "not a 64DD disk");
    assert_fails(device_read(device, 0, block, NULL, &last_error), DX_ERR_NO_CARD, "error 42");
    put_disk("a.ram", 5, (struct bytes){ 0 });
    assert_ok(device_poll(device, &last_error));
    assert_true(frame_is(0, 0));
}

static void each_frame_is_a_traced_command(void **state)
{
    struct trace *trace = NULL;
    (void)state;
    put_disk("a.d64", 5, (struct bytes){ 0 });
    assert_ok(trace_open(loop, "trace", &trace, &last_error));
    assert_ok(leo_driver.open_file(loop, trace, "a.d64", &device, &last_error));
    write_filled(2, 1);
    assert_true(frame_is(2, 1));
    struct buffer text = get_file("trace");
    assert_contains(buffer_text(&text), "ReadDiskId: no error");
    assert_contains(buffer_text(&text), "> 06 00 00 00 08 00 00 00 00 00 0f fa 00 00 00 01");
    assert_contains(buffer_text(&text),
                    "< 05 00 00 00 00 00 00 00 00 00 0f fa 00 00 00 01 00 00 00 00 00 00 25 30");
    buffer_release(&text);
    trace_close(trace);
}

#define image_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        image_test(a_retail_dump_is_described),
        image_test(short_records_in_block_0_do_not_make_a_disk_retail),
        image_test(saves_survive_every_layout),
        image_test(a_master_grows_only_when_it_must),
        image_test(a_mupen64plus_copy_may_be_marked_and_short),
        image_test(other_files_are_refused),
        image_test(damage_outside_the_saves_does_not_lock_them_in),
        image_test(type_6_has_no_frames),
        image_test(an_emulators_save_is_pointed_out),
        image_test(another_programs_change_is_never_clobbered),
        image_test(each_frame_is_a_traced_command),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
