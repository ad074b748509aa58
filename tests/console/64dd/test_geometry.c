#include "console/64dd/disk/geometry.h"
#include "support/unit.h"

static void areas_of_each_type(void **state)
{
    static const uint32_t rows[LEO_TYPES][5] = {
        { 1418, 2874, 26014080, 38444480, 0x1942A40 },
        { 1966, 2326, 34957440, 29501120, 0x21CA140 },
        { 2514, 1778, 43155520, 21303040, 0x299B900 },
        { 3062, 1230, 50608320, 13850240, 0x30B7180 },
        { 3610, 682, 57315840, 7142720, 0x371CAC0 },
        { 4088, 204, 62516480, 1942080, 0x3C125C0 },
        { 4292, 0, 64458560, 0, 0x3DEC800 },
    };
    (void)state;
    for (uint32_t type = 0; type < LEO_TYPES; type++) {
        const struct geometry ram = leo_ram_geometry(type);
        assert_int_equal(leo_ram_start(type), rows[type][0]);
        assert_int_equal(ram.frames, rows[type][1]);
        assert_int_equal(leo_span_size(type, 0, rows[type][0]), rows[type][2]);
        assert_int_equal(geometry_size(&ram), rows[type][3]);
        assert_int_equal(leo_type_of_ram_size(rows[type][3]), type);
        assert_int_equal(leo_logical_offset(type, 24 + rows[type][0]), rows[type][4]);
        assert_int_equal(leo_logical_offset(type, 24), 473280);
        assert_int_equal(leo_span_size(type, 0, 4292), 64458560);
        for (uint32_t frame = 0; frame < ram.frames; frame++)
            assert_in_range(geometry_frame_size(&ram, frame), 9520, ram.frame_size);
    }
    assert_int_equal(leo_type_of_ram_size(1942081), LEO_TYPES);
}

/* Type 6 takes head 0 inwards and head 1 outwards. */
static void zones(void **state)
{
    static const uint32_t rows[8][6] = {
        { 0, 292, 19720, 18360, 0x0, 0x23196E0 },
        { 158, 292, 18360, 17680, 0x5F15E0, 0x28A1E00 },
        { 316, 274, 17680, 16320, 0xB79D00, 0x2DF5DC0 },
        { 465, 274, 16320, 14960, 0x10801A0, 0x3299340 },
        { 614, 274, 14960, 13600, 0x1523720, 0x36D99A0 },
        { 763, 274, 13600, 12240, 0x1963D80, 0x3AB70E0 },
        { 912, 274, 12240, 10880, 0x1D414C0, 0x3E31900 },
        { 1061, 204, 10880, 9520, 0x20BBCE0, 0x4149200 },
    };
    (void)state;
    for (uint32_t zone = 0, before = 0; zone < 8; before += rows[zone++][1]) {
        for (uint32_t head = 0; head < 2; head++) {
            const uint32_t lba = head == 0 ? before : 4315 - before;
            const struct leo_position at = leo_position(6, NULL, lba);
            assert_int_equal(at.zone, zone + 8 * head);
            assert_int_equal(at.cylinder, rows[zone][0]);
            assert_int_equal(leo_block_size(6, lba), rows[zone][2 + head]);
            assert_int_equal(at.offset - at.block * rows[zone][2 + head], rows[zone][4 + head]);
        }
    }
}

static void zone_orders(void **state)
{
    static const char *const orders[LEO_TYPES] = {
        "0129834567FEDCBA", "0123A984567FEDCB", "01234BA98567FEDC", "012345CBA9867FED",
        "0123456DCBA987FE", "01234567EDCBA98F", "01234567FEDCBA98",
    };
    (void)state;
    for (uint32_t type = 0; type < LEO_TYPES; type++) {
        char seen[LEO_ZONES + 1] = "";
        for (uint32_t lba = 0; lba < LEO_DISK_BLOCKS; lba++) {
            const char digit = "0123456789ABCDEF"[leo_position(type, NULL, lba).zone];
            if (!strchr(seen, digit))
                seen[strlen(seen)] = digit;
        }
        assert_string_equal(seen, orders[type]);
    }
}

struct vector {
    uint32_t type, lba, zone, size, logical, head, cylinder, block, physical;
};

static void check_vectors(const struct vector *rows, size_t count, const uint8_t *system)
{
    for (const struct vector *row = rows; row < rows + count; row++) {
        const struct leo_position at = leo_position(row->type, system, row->lba);
        assert_int_equal(at.zone, row->zone);
        assert_int_equal(leo_block_size(row->type, row->lba), row->size);
        assert_int_equal(leo_logical_offset(row->type, row->lba), row->logical);
        assert_int_equal(at.head, row->head);
        assert_int_equal(at.cylinder, row->cylinder);
        assert_int_equal(at.block, row->block);
        assert_int_equal(at.offset, row->physical);
    }
}

static void positions_without_defects(void **state)
{
    static const struct vector rows[] = {
        { 0, 14, 0, 19720, 0x43670, 0, 7, 1, 0x48378 },
        { 0, 24, 0, 19720, 0x738C0, 0, 12, 0, 0x738C0 },
        { 0, 291, 0, 19720, 0x579018, 0, 145, 0, 0x574310 },
        { 0, 292, 1, 18360, 0x57DD20, 0, 158, 0, 0x5F15E0 },
        { 0, 858, 9, 17680, 0xF39620, 1, 303, 1, 0x2D89F30 },
        { 0, 1442, 3, 16320, 0x1942A40, 0, 465, 1, 0x1084160 },
        { 0, 4315, 10, 16320, 0x3DE8840, 1, 316, 0, 0x2DF5DC0 },
        { 3, 3086, 6, 12240, 0x30B7180, 0, 912, 1, 0x1D44490 },
        { 4, 3634, 7, 10880, 0x371CAC0, 0, 1061, 1, 0x20BE760 },
        { 5, 4112, 15, 9520, 0x3C125C0, 1, 1162, 0, 0x431E9E0 },
        { 6, 4315, 8, 18360, 0x3DE8048, 1, 0, 0, 0x23196E0 },
    };
    (void)state;
    check_vectors(rows, ARRAY_LEN(rows), NULL);
}

/* Twelve for each zone, as on a retail disk: the last tracks, but for the real defects. */
static void fill_defects(uint8_t *system)
{
    static const uint8_t tracks[] = { 158, 158, 149, 149, 149, 149, 149, 114 };
    for (uint32_t zone = 0; zone < LEO_ZONES; zone++) {
        system[8 + zone] = (uint8_t)(12 * (zone + 1));
        for (uint32_t i = 0; i < 12; i++)
            system[0x20 + 12 * zone + i] = (uint8_t)(tracks[zone % 8] - 12 + i);
    }
    system[0x20 + 12 * 1] = 5;
    memcpy(system + 0x20 + 12 * 7, hex("00 32").data, 2);
    memcpy(system + 0x20 + 12 * 14, hex("03 64").data, 2);
    system[0x20 + 12 * 15] = 7;
}

static void positions_with_defects(void **state)
{
    static const struct vector rows[] = {
        { 4, 300, 1, 18360, 0x5A1AE0, 0, 162, 0, 0x6153A0 },
        { 4, 302, 1, 18360, 0x5AAA50, 0, 164, 1, 0x62BA38 },
        { 4, 3634, 7, 10880, 0x371CAC0, 0, 1062, 1, 0x20C3C60 },
        { 4, 3732, 7, 10880, 0x3820FC0, 0, 1112, 0, 0x21CABE0 },
        { 4, 3838, 15, 9520, 0x393A8C0, 1, 1163, 1, 0x4325970 },
        { 4, 4112, 14, 10880, 0x3BCEA00, 1, 1015, 0, 0x4054C00 },
    };
    uint8_t system[SYSTEM_RECORD_SIZE] = { 0 };
    (void)state;
    fill_defects(system);
    assert_true(leo_defects_valid(system));
    check_vectors(rows, ARRAY_LEN(rows), system);
}

static void impossible_defect_lists(void **state)
{
    static const uint8_t changes[][2] = { { 3, 35 }, { 15, 193 }, { 0, 13 } };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(changes); i++) {
        uint8_t system[SYSTEM_RECORD_SIZE] = { 0 };
        fill_defects(system);
        system[8 + changes[i][0]] = changes[i][1];
        assert_false(leo_defects_valid(system));
    }
}

/* Even lists that are out of order must not put two blocks in one place. */
static void blocks_never_collide(void **state)
{
    uint64_t seed = 7;
    (void)state;
    for (uint32_t round = 0; round < 3 * LEO_TYPES; round++) {
        uint8_t system[SYSTEM_RECORD_SIZE] = { 0 };
        bool taken[2][1175][2] = { 0 };
        fill_defects(system);
        random_fill(&seed, system + 0x20, 192);
        for (uint32_t lba = 0; lba < LEO_DISK_BLOCKS; lba++) {
            const struct leo_position at = leo_position(round % LEO_TYPES, system, lba);
            require(at.cylinder < 1175 && !taken[at.head][at.cylinder][at.block]);
            taken[at.head][at.cylinder][at.block] = true;
            assert_true(at.offset + leo_block_size(round % LEO_TYPES, lba) <= 70627520);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(areas_of_each_type),
        cmocka_unit_test(zones),
        cmocka_unit_test(zone_orders),
        cmocka_unit_test(positions_without_defects),
        cmocka_unit_test(positions_with_defects),
        cmocka_unit_test(impossible_defect_lists),
        cmocka_unit_test(blocks_never_collide),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
