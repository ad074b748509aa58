/* Command blocks go in and come out as literal bytes. */
#include "console/64dd/drive/drive.h"
#include "support/disks.h"
#include "support/unit.h"

static struct loop *loop;
static struct leo_disk *disk;
static struct leo_drive *drive;
static uint8_t memory[5 * LEO_LARGEST_BLOCK];
static uint8_t posts[8];
static size_t post_count;

static void note_post(void *context, enum leo_condition condition)
{
    (void)context;
    posts[post_count++] = (uint8_t)condition;
}

static struct leo_request request_of(const char *digits)
{
    struct leo_request request = { .buffer = memory,
                                   .buffer_size = sizeof memory,
                                   .posted = note_post };
    const struct bytes block = hex(digits);
    memcpy(request.block, block.data, block.size);
    return request;
}

static void assert_block(const struct leo_request *request, const char *digits)
{
    const struct bytes wanted = hex(digits);
    assert_int_equal(leo_command_size(request->block[0]), wanted.size);
    assert_memory_equal(request->block, wanted.data, wanted.size);
}

static struct leo_request run(const char *digits)
{
    struct leo_request request = request_of(digits);
    leo_submit(drive, &request);
    leo_wait(drive, &request);
    assert_int_equal(request.block[4], request.block[5] == 0 ? 0x00 : 0x02);
    return request;
}

static void exchange(const char *sent, const char *finished)
{
    const struct leo_request request = run(sent);
    assert_block(&request, finished);
}

static uint8_t condition_of(const char *digits)
{
    return run(digits).block[5];
}

static uint8_t state_bits(void)
{
    return run("03").block[8];
}

static void insert_file(const char *path)
{
    leo_drive_insert(drive, NULL);
    leo_disk_close(disk);
    assert_ok(leo_disk_open(loop, path, &disk, &last_error));
    leo_drive_insert(drive, disk);
}

static void mount(uint32_t type)
{
    put_disk("disk.d64", type, (struct bytes){ 0 });
    insert_file("disk.d64");
    assert_int_equal(condition_of("0C"), 0);
}

static int set_up(void **state)
{
    loop = loop_create(LOOP_SIMULATED_TIME);
    drive = leo_drive_create(loop, NULL, 2);
    disk = NULL;
    post_count = 0;
    return scratch_setup(state);
}

static int tear_down(void **state)
{
    leo_drive_destroy(drive);
    leo_disk_close(disk);
    loop_destroy(loop);
    return scratch_teardown(state);
}

static void inquiry_tells_the_kind_of_drive(void **state)
{
    (void)state;
    exchange("02000000 00000000 FFFFFFFF", "02000000 00000000 00030100 00000000");
    mount(4);
    exchange("02", "02000000 00000000 00040100 00000000");
}

static void capacities(void **state)
{
    (void)state;
    mount(4);
    exchange("090001", "09 00 01 00 00 00 00 00 00000E1A 000010C3 006CFD40");
    exchange("09", "09000000 00000000 00000000 000010C3 03D78F40");
    mount(6);
    exchange("090001", "09000100 00000000 000010C4 000010C3 00000000");
}

static void translations(void **state)
{
    enum { FAILS = 0x7777 };
    static const uint32_t rows[][5] = {
        { 0, 0, 0, 1, 19720 },
        { 0, 0, 0, 4292, 64458560 },
        { 0, 0, 0, 4293, FAILS },
        { 0, 0, 1, 0, 0 },
        { 0, 0, 1, 1, 1 },
        { 0, 0, 1, 19720, 1 },
        { 0, 0, 1, 19721, 2 },
        { 0, 0, 1, 1048576, 54 },
        { 0, 267, 0, 2, 38080 },
        { 0, 1418, 1, 1048576, 65 },
        { 0, 1418, 0, 2874, 38444480 },
        { 0, 4291, 0, 1, 16320 },
        { 0, 4291, 1, 16320, 1 },
        { 0, 4291, 1, 16321, FAILS },
        { 0, 4292, 0, 0, FAILS },
        { 0, 5, 0, 0, 0 },
        { 0, 1, 0, UINT32_MAX, FAILS },
        { 0, 0, 1, UINT32_MAX, FAILS },
        { 4, 3610, 1, 1048576, 97 },
        { 4, 3813, 0, 2, 20400 },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        char digits[64];
        if (i == 0 || rows[i][0] != rows[i - 1][0])
            mount(rows[i][0]);
        snprintf(digits, sizeof digits, "0A00%02X00 00000000 %08X %08X %08X", rows[i][2],
                 rows[i][1], rows[i][3], FAILS);
        const struct leo_request done = run(digits);
        assert_int_equal(done.block[5], rows[i][4] == FAILS ? 0x20 : 0);
        assert_int_equal(get_be32(done.block + 0x10), rows[i][4]);
    }
}

static void blocks_move_across_a_change_of_size(void **state)
{
    uint8_t written[10880 + 2 * 9520];
    uint64_t seed = 1;
    (void)state;
    mount(4);
    random_fill(&seed, written, sizeof written);
    memcpy(memory, written, sizeof written);
    exchange("06000000 00000000 00000EE5 00000003 80100000 FFFFFFFF",
             "06000000 00000000 00000EE5 00000003 80100000 000074E0");
    memset(memory, 0xEE, sizeof memory);
    exchange("05000000 00000000 00000EE5 00000003 80100000 FFFFFFFF",
             "05000000 00000000 00000EE5 00000003 80100000 000074E0");
    assert_memory_equal(memory, written, sizeof written);
    assert_int_equal(memory[sizeof written], 0xEE);
}

static void ranges_and_protection(void **state)
{
    (void)state;
    mount(4);
    assert_int_equal(condition_of("05000000 00000000 000010C3 00000001"), 0);
    assert_int_equal(condition_of("05000000 00000000 000010C3 00000000"), 0);
    assert_int_equal(condition_of("05000000 00000000 000010C4 00000000"), 0x20);
    assert_int_equal(condition_of("05000000 00000000 000010C3 00000002"), 0x20);
    exchange("05000000 00000000 00000002 FFFFFFFF 00000000 00000009",
             "05000000 02200000 00000002 FFFFFFFF 00000000 00000000");
    assert_int_equal(condition_of("06000000 00000000 00000000 000010C5"), 0x20);
    assert_int_equal(condition_of("06000000 00000000 00000E19 00000002"), 0x21);
    assert_int_equal(condition_of("06000000 00000000 00000E19 00000000"), 0x21);
    assert_int_equal(condition_of("06000000 00000000 00000E1A 00000000"), 0);
    assert_int_equal(condition_of("05000000 00000000 00000000 00000006"), 0x04);
    exchange("07000000 00000000 000010C4", "07000000 02200000 000010C4");
    disk->read_only = true;
    assert_int_equal(condition_of("06000000 00000000 00000E1A 00000001"), 0x16);
    mount(6);
    assert_int_equal(condition_of("06000000 00000000 000010C3 00000001"), 0x21);
}

static void a_ram_file_has_no_game_to_read(void **state)
{
    struct leo_request request = request_of("05000000 00000000 00000FF7 00000002");
    (void)state;
    put_disk("disk.ram", 5, (struct bytes){ 0 });
    insert_file("disk.ram");
    assert_int_equal(condition_of("0C"), 0);
    assert_fails(leo_run(drive, &request, &last_error), DX_ERR_BAD_FRAME,
                 "holds only the writable area (64DD error 23 in Read at LBA 4087)");
    assert_block(&request, "05000000 02170000 00000FF7 00000002 00000000 00000000");
}

static void the_head_moves(void **state)
{
    (void)state;
    mount(5);
    exchange("07000000 00000000 00000FF8", "07000000 00000000 00000FF8");
    assert_int_equal(leo_drive_mechanism(drive).head, 1);
    assert_int_equal(leo_drive_mechanism(drive).cylinder, 1162);
    exchange("04", "04000000 00000000");
    assert_int_equal(leo_drive_mechanism(drive).head, 0);
    assert_int_equal(leo_drive_mechanism(drive).cylinder, 0);
}

static void the_motor_winds_down(void **state)
{
    static const char *const wakers[] = { "04",
                                          "05000000 00000000 00000000 00000001",
                                          "06000000 00000000 00000FF8 00000001",
                                          "07",
                                          "080001",
                                          "080003",
                                          "0C" };
    (void)state;
    mount(5);
    task_sleep(loop, SECONDS(3) - 1);
    assert_int_equal(state_bits(), 0x00);
    task_sleep(loop, 1);
    assert_int_equal(state_bits(), 0x02);
    task_sleep(loop, SECONDS(1) - 1);
    assert_int_equal(state_bits(), 0x02);
    task_sleep(loop, 1);
    exchange("03", "03000000 00000000 06000000");
    for (size_t i = 0; i < ARRAY_LEN(wakers); i++) {
        assert_int_equal(condition_of(wakers[i]), 0);
        assert_int_equal(state_bits(), 0x00);
        exchange("080002", "08000200 00000000");
        assert_int_equal(state_bits(), 0x02);
        assert_int_equal(condition_of(i % 2 ? "08" : "080004"), 0);
        assert_int_equal(state_bits(), 0x06);
    }
    leo_drive_insert(drive, NULL);
    exchange("03", "03000000 022A0000 07000000");
}

static void mode_select_sets_the_delays(void **state)
{
    (void)state;
    mount(5);
    exchange("0B000000 00000000 0900 0A05 0406", "0B000000 00000000 09000A05 04060000");
    task_sleep(loop, SECONDS(9));
    assert_int_equal(state_bits(), 0x00);
    task_sleep(loop, SECONDS(5));
    assert_int_equal(state_bits(), 0x02);
    task_sleep(loop, SECONDS(1));
    assert_int_equal(condition_of("0B000000 00000000 0000 6464 0007"), 0);
    assert_int_equal(state_bits(), 0x06);
    assert_int_equal(leo_drive_mechanism(drive).led_on, 4);
    assert_int_equal(leo_drive_mechanism(drive).led_off, 7);
}

static void the_clock_runs_and_knows_its_century(void **state)
{
    (void)state;
    exchange("0E000000 00000000 0055 991231235959", "0E000000 00000000 0055 991231235959");
    exchange("0D", "0D000000 00000000 0019 991231235959");
    task_sleep(loop, SECONDS(1));
    exchange("0D", "0D000000 00000000 0020 000101000000");
    assert_int_equal(condition_of("0E000000 00000000 0000 960229000000"), 0);
    exchange("0D", "0D000000 00000000 0019 960229000000");
    assert_int_equal(condition_of("0E000000 00000000 0000 000229000000"), 0);
    exchange("0D", "0D000000 00000000 0020 000229000000");
}

static void the_clock_refuses_impossible_times(void **state)
{
    static const char *const times[] = { "990229000000", "990431000000", "991301000000",
                                         "990001000000", "990100000000", "991231240000",
                                         "991231235960", "991231236000", "5A0101000000",
                                         "A00101000000", "99010A000000" };
    (void)state;
    assert_int_equal(condition_of("0E000000 00000000 0000 950615120000"), 0);
    for (size_t i = 0; i < ARRAY_LEN(times); i++) {
        char digits[64];
        snprintf(digits, sizeof digits, "0E000000 00000000 0000 %s", times[i]);
        assert_int_equal(condition_of(digits), 0x24);
    }
    exchange("0D", "0D000000 00000000 0020 950615120000");
}

/* ReadDiskId goes last, since it lets the others run. */
static void assert_stopped(uint8_t condition, const char *exempt)
{
    const struct bytes codes = hex("01 02 03 04 05 06 07 08 09 0A 0B 0D 0E 0C");
    const struct bytes passing = hex(exempt);
    for (size_t i = 0; i < codes.size; i++) {
        struct leo_request request = { .block = { codes.data[i] },
                                       .buffer = memory,
                                       .buffer_size = 32 };
        leo_submit(drive, &request);
        assert_int_equal(leo_wait(drive, &request) != condition,
                         memchr(passing.data, codes.data[i], passing.size) != NULL);
    }
}

static void each_state_stops_the_right_commands(void **state)
{
    (void)state;
    leo_drive_latch_reset(drive, true);
    assert_stopped(0x2B, "01 02 0D 0E");
    assert_int_equal(condition_of("0F"), 0x1F);
    assert_int_equal(condition_of("04"), 0x2B);
    leo_drive_latch_reset(drive, false);
    assert_stopped(0x2A, "01 02 0B 0D 0E");
    put_disk("disk.d64", 5, (struct bytes){ 0 });
    insert_file("disk.d64");
    exchange("03", "03000000 022F0000 06000000");
    assert_stopped(0x2F, "01 02 08 0B 0C 0D 0E");
    assert_memory_equal(memory, "DTSJ\2\1\1", 7);
    assert_int_equal(condition_of("04"), 0);
    leo_drive_insert(drive, disk);
    assert_int_equal(condition_of("04"), 0x2F);
}

static void the_queue_keeps_order_and_has_a_limit(void **state)
{
    struct leo_request first = request_of("07008000 FFFF0000 00009999");
    struct leo_request second = request_of("020080");
    struct leo_request third = request_of("020080");
    (void)state;
    mount(5);
    leo_submit(drive, &first);
    leo_submit(drive, &second);
    leo_submit(drive, &third);
    assert_block(&first, "07008000 08000000 00009999");
    assert_block(&third, "02008000 02230000 00000000 00000000");
    assert_int_equal(leo_wait(drive, &second), 0);
    exchange("000080", "00008000 021F0000");
    exchange("0F0080", "0F008000 021F0000");
    assert_int_equal(condition_of("02"), 0);
    assert_int_equal(post_count, 2);
    assert_memory_equal(posts, "\x20\x00", 2);
}

static void clearing_the_queue_spares_the_running_command(void **state)
{
    struct leo_request running = request_of("05000000 00000000 00000001 00000005");
    struct leo_request posted = request_of("040080");
    struct leo_request silent = request_of("04");
    (void)state;
    mount(5);
    leo_submit(drive, &running);
    loop_turn(loop);
    assert_block(&running, "05000000 08000000 00000001 00000005 00000000 00004D08");
    leo_submit(drive, &posted);
    leo_submit(drive, &silent);
    exchange("01", "01000000 00000000");
    assert_block(&posted, "04008000 02220000");
    assert_block(&silent, "04000000 02220000");
    assert_int_equal(post_count, 1);
    assert_int_equal(posts[0], 0x22);
    assert_int_equal(leo_wait(drive, &running), 0);
    assert_int_equal(get_be32(running.block + 0x14), 5 * 19720);
}

static void ejecting_leaves_a_transfer_partial(void **state)
{
    struct leo_request request = request_of("05000000 00000000 00000000 00000005");
    (void)state;
    mount(5);
    leo_submit(drive, &request);
    loop_turn(loop);
    leo_drive_insert(drive, NULL);
    assert_block(&request, "05000000 02310000 00000000 00000005 00000000 00009A10");
}

static void mounting_needs_the_system_area(void **state)
{
    (void)state;
    put_sparse_dump("disk.ndd", 64931840);
    insert_file("disk.ndd");
    assert_int_equal(condition_of("0C"), 0x17);
    put_system_block("disk.ndd", 1, hex("E848D316 10 17"), 232);
    insert_file("disk.ndd");
    assert_int_equal(condition_of("0C"), 0x0B);

    put_system_block("disk.ndd", 9, hex("E848D316 10 13"), 232);
    put_system_block("disk.ndd", 15, hex("45465A4A"), 232);
    patch_file("disk.ndd", 14 * 19720 + 500, hex("01"));
    insert_file("disk.ndd");
    exchange("0C000000 00000000 80001000", "0C000000 00000000 80001000");
    assert_memory_equal(memory, "EFZJ", 4);
    assert_int_equal(run("02").block[9], 0x03);

    patch_file("disk.ndd", 15 * 19720 + 500, hex("01"));
    insert_file("disk.ndd");
    assert_int_equal(condition_of("0C"), 0x17);
    assert_int_equal(condition_of("04"), 0x2F);
}

static void every_condition_has_a_name(void **state)
{
    const struct bytes known = hex("00 01 02 03 04 05 08 0B 15 16 17 18 19 1F 20 21 22 23 24 25 29 "
                                   "2A 2B 2C 2D 2E 2F 30 31 32 33");
    (void)state;
    for (int code = 0; code < 256; code++)
        assert_int_equal(strcmp(leo_condition_name((uint8_t)code), "unknown condition") != 0,
                         memchr(known.data, code, known.size) != NULL);
}

#define drive_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        drive_test(inquiry_tells_the_kind_of_drive),
        drive_test(capacities),
        drive_test(translations),
        drive_test(blocks_move_across_a_change_of_size),
        drive_test(ranges_and_protection),
        drive_test(a_ram_file_has_no_game_to_read),
        drive_test(the_head_moves),
        drive_test(the_motor_winds_down),
        drive_test(mode_select_sets_the_delays),
        drive_test(the_clock_runs_and_knows_its_century),
        drive_test(the_clock_refuses_impossible_times),
        drive_test(each_state_stops_the_right_commands),
        drive_test(the_queue_keeps_order_and_has_a_limit),
        drive_test(clearing_the_queue_spares_the_running_command),
        drive_test(ejecting_leaves_a_transfer_partial),
        drive_test(mounting_needs_the_system_area),
        cmocka_unit_test(every_condition_has_a_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
