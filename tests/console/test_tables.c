/* Every row of every table that console_at leads to is complete, and agrees with the others. */
#include "dexc/base/text.h"
#include "dexc/card/singles.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "support/ique_cards.h"
#include "support/unit.h"

enum { MOST_WORDS = 32, NARROWEST_LIST = 16 };

/* A failure names the row. */
#define check_row(row, condition)                                                                  \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg("%s: %s", (row) ? (row) : "a row with no name", #condition);                  \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

struct words {
    char text[256];
    const char *at[MOST_WORDS + 1]; /* ends with NULL */
    size_t count;
};

static void split(const char *text, struct words *out)
{
    *out = (struct words){ 0 };
    require(strlen(text) < sizeof out->text);
    text_copy(out->text, sizeof out->text, text);
    for (char *word = strtok(out->text, " "); word; word = strtok(NULL, " ")) {
        require(out->count < MOST_WORDS);
        out->at[out->count++] = word;
    }
}

static bool has_text(const char *text)
{
    return text && text[0] != '\0';
}

/* Fit for JSON, the command line and a file's extension. */
static bool is_key(const char *text)
{
    return has_text(text) && text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789")] == '\0';
}

static bool is_article(const char *text)
{
    return text && (strcmp(text, "a") == 0 || strcmp(text, "an") == 0);
}

static void add_unique(struct lines *seen, const char *name)
{
    check_row(name, !lines_have(seen, name));
    lines_add(seen, "%s", name);
}

static void consoles_list_each_type_and_driver_once(void **state)
{
    (void)state;
    size_t types = 0;
    size_t drivers = 0;
    assert_ptr_equal(driver_at(drivers++), &dexdrive_driver);
    for (size_t i = 0; console_at(i); i++) {
        const struct console *console = console_at(i);
        require(console->card_types && console->card_type_count > 0);
        require(!console->drivers == (console->driver_count == 0));
        require(!console->commands == (console->command_count == 0));
        for (size_t row = 0; row < console->card_type_count; row++)
            require(console->card_types[row] && console->card_types[row] == card_type_at(types++));
        for (size_t row = 0; row < console->driver_count; row++)
            require(console->drivers[row] && console->drivers[row] == driver_at(drivers++));
    }
    assert_true(types > 0);
    assert_null(card_type_at(types));
    assert_null(driver_at(drivers));
}

static void card_types_are_complete(void **state)
{
    (void)state;
    const struct card_type *type = NULL;
    for (size_t i = 0; (type = card_type_at(i)); i++) {
        const char *key = type->key;
        check_row(key, is_key(key) && strcmp(key, card_type_key(NULL)) != 0);
        check_row(key, card_type_find(key) == type);
        for (size_t earlier = 0; earlier < i; earlier++)
            check_row(key, card_type_at(earlier) != type);
        check_row(key, has_text(type->console) && is_article(type->article));
        check_row(key, has_text(type->noun) && has_text(type->unit));
        check_row(key, type->fs && type->saves && type->backup_extension);
        check_row(key, !type->formats == (type->format_count == 0));

        /* A backup is a folder, a card file or a driver's image. */
        const char *backup = type->backup_extension;
        const struct driver *driver = driver_for_format(backup);
        check_row(key, type->fs->restores_by_save == (backup[0] == '\0'));
        check_row(key, backup[0] == '\0' || card_format_find(type, backup) ||
                           (driver && card_type_find(driver->card_key) == type));
        if (type->format_count == 0)
            continue;
        const size_t size = geometry_size(&type->geometry);
        check_row(key, size > 0 && type->unit_size > 0 && size % type->unit_size == 0);
        check_row(key, type->unit_size % type->geometry.frame_size == 0);
        check_row(key, type->most_banks >= 1 && type->used_size);
    }
    assert_null(card_type_find(NULL));
    assert_null(card_type_find("no such type"));
}

static void save_types_point_back(void **state)
{
    (void)state;
    const struct card_type *card = NULL;
    for (size_t i = 0; (card = card_type_at(i)); i++) {
        const struct save_type *type = card->saves;
        check_row(card->key, type->home == card);
        check_row(card->key, has_text(type->console) && is_article(type->article));
        check_row(card->key, type->formats && type->format_count > 0);
        for (size_t row = 0; row < type->format_count; row++)
            check_row(card->key, type->formats[row] && type->formats[row]->type == type);

        /* Any save can be exported in the first format. */
        const struct save_info info = { .type = type };
        check_row(card->key, !type->formats[0]->suits);
        check_row(card->key, save_format_default(&info) == type->formats[0]);
        check_row(card->key, save_same(&info, &info));
    }
}

static void file_systems_have_what_jobs_call(void **state)
{
    (void)state;
    const struct card_type *type = NULL;
    for (size_t i = 0; (type = card_type_at(i)); i++) {
        const struct filesystem *fs = type->fs;
        check_row(type->key, fs->directory_frames && fs->list && fs->locate);
        check_row(type->key, fs->preview && fs->describe && fs->check);
        check_row(type->key, fs->plan_add && fs->plan_remove && fs->plan_repair);
        check_row(type->key, fs->restores_by_save == !fs->plan_restore);
        check_row(type->key, fs->has_folders == (fs->plan_make_folder != NULL));
        check_row(type->key, fs->restores_by_save == (fs->plan_restore_save != NULL));
        check_row(type->key, !fs->console_could_make == !fs->keep_console_changes);
        check_row(type->key, fs->restores_by_save || (fs->plan_format && fs->quick_image));
        check_row(type->key, fs->scratch_frame == 0 || fs->scratch_frame < type->geometry.frames);
        /* There must be some way to bring a save in from a file. */
        check_row(type->key, fs->import_file || type->saves->formats[0]->decode);
    }
}

static void columns_end_and_one_takes_the_spare_width(void **state)
{
    (void)state;
    const struct card_type *type = NULL;
    for (size_t i = 0; (type = card_type_at(i)); i++) {
        check_row(type->key, type->columns[MOST_PANE_COLUMNS - 1].field == COLUMN_END);
        DX_AUTO(lines) heads = { 0 };
        uint32_t fields = 0;
        bool fills = false;
        const struct column *column = type->columns;
        for (; column->field != COLUMN_END; column++) {
            check_row(type->key, has_text(column->head) && column->field <= COLUMN_DATE);
            check_row(type->key, !(fields & 1U << column->field));
            check_row(type->key,
                      column->width == 0 || (int)text_width(column->head) <= column->width);
            check_row(type->key, column->width == 0 || column->needs > column->width);
            add_unique(&heads, column->head);
            fields |= 1U << column->field;
            fills |= column->width == 0 && column->needs <= NARROWEST_LIST;
        }
        check_row(type->key, fields == 0 || fills);
        for (; column < type->columns + MOST_PANE_COLUMNS; column++)
            check_row(type->key, column->field == COLUMN_END);
    }
}

static void card_formats_are_complete_and_found(void **state)
{
    (void)state;
    size_t count = 0;
    const struct card_type *type = NULL;
    for (size_t i = 0; (type = card_type_at(i)); i++) {
        for (size_t row = 0; row < type->format_count; row++) {
            const struct card_format *format = &type->formats[row];
            const char *name = format->name;
            check_row(name,
                      is_key(name) && has_text(format->title) && has_text(format->extensions));
            check_row(name, format->type == type && card_format_at(count++) == format);
            check_row(name, card_format_find(NULL, name) == format);
            check_row(name, card_format_find(type, name) == format);
            check_row(name, format->probe && format->signature.size <= format->card_at);
            check_row(name, !format->has_comments || (format->read && format->finish));
            check_row(name, !format->takes_any_size || type->most_banks > 1);
            const struct envelope *envelope = format->envelope;
            check_row(name, !envelope || (has_text(envelope->title) && envelope->encloses &&
                                          envelope->open && envelope->close));
            struct words extensions;
            split(format->extensions, &extensions);
            for (size_t word = 0; word < extensions.count; word++) {
                const struct card_format *found = card_format_find(type, extensions.at[word]);
                check_row(name, is_key(extensions.at[word]) && found && found->type == type);
            }
        }
    }
    assert_true(count > 0);
    assert_null(card_format_at(count));
    assert_null(card_format_find(NULL, "no such format"));
}

static void save_formats_are_complete_and_found(void **state)
{
    (void)state;
    size_t listed = 1; /* the bare payload, which belongs to no type */
    for (size_t i = 0; card_type_at(i); i++)
        listed += card_type_at(i)->saves->format_count;
    assert_null(save_format_at(listed));
    for (size_t i = 0; i < listed; i++) {
        const struct save_format *format = save_format_at(i);
        require(format);
        const char *name = format->name;
        check_row(name, is_key(name) && has_text(format->title) && format->extensions);
        check_row(name, format->type || format == &payload_format);
        check_row(name, save_format_find(format->type, name) == format);
        check_row(name,
                  format->encode && (format->decode != NULL) == (format->rank <= RANK_GUESSED));
        check_row(name, has_text(format->extensions) || format->file_name);
        for (size_t earlier = 0; earlier < i; earlier++)
            check_row(name, save_format_at(earlier) != format &&
                                save_format_at(earlier)->rank <= format->rank);
        struct words extensions;
        split(format->extensions, &extensions);
        for (size_t word = 0; word < extensions.count; word++)
            check_row(name, is_key(extensions.at[word]) &&
                                save_format_find(format->type, extensions.at[word]));
    }
    assert_null(save_format_find(NULL, "no such format"));
}

static void check_image_formats(const struct driver *driver)
{
    check_row(driver->name, driver->open_file && driver->create_file);
    check_row(driver->name, card_type_find(driver->card_key));
    struct words formats;
    split(driver->file_formats, &formats);
    for (size_t word = 0; word < formats.count; word++) {
        const char *format = formats.at[word];
        check_row(format, is_key(format) && driver_for_format(format) == driver);
        check_row(format, !card_format_find(NULL, format));
    }
}

static void drivers_are_reached_in_one_way(void **state)
{
    (void)state;
    DX_AUTO(lines) seen = { 0 };
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)); i++) {
        const char *name = driver->name;
        check_row(name, is_key(name) && has_text(driver->title));
        add_unique(&seen, name);
        add_unique(&seen, driver->title);
        check_row(name, !!driver->attach_stream + !!driver->attach_usb + !!driver->open_file == 1);
        check_row(name, !!driver->answers_probe + !!driver->name_reply == !!driver->attach_stream);
        check_row(name, !driver->usb == !driver->attach_usb);
        check_row(name, !driver->file_formats == !driver->create_file);
        if (driver->file_formats)
            check_image_formats(driver);
        /* No other driver may take this one's name for its own device. */
        for (size_t other = 0; driver->name_reply && driver_at(other); other++) {
            const struct driver *rival = driver_at(other);
            const struct bytes reply = { (const uint8_t *)driver->name_reply,
                                         strlen(driver->name_reply) };
            check_row(name, !rival->answers_probe || !rival->answers_probe(reply));
            check_row(name, other == i || !rival->name_reply ||
                                !strstr(driver->name_reply, rival->name_reply));
        }
    }
    assert_null(driver_for_format("no such format"));
}

static void usb_profiles_are_valid_and_distinct(void **state)
{
    (void)state;
    enum { ENDPOINT_IN = 0x80, PACKET = 64 };
    DX_AUTO(lines) seen = { 0 };
    for (size_t i = 0; driver_at(i); i++) {
        const struct usb_profile *usb = driver_at(i)->usb;
        const char *name = driver_at(i)->name;
        if (!usb)
            continue;
        check_row(name, usb->ids[0].vendor != 0);
        check_row(name, usb->endpoint_in > ENDPOINT_IN);
        check_row(name, usb->endpoint_out > 0 && usb->endpoint_out < ENDPOINT_IN);
        check_row(name, usb->read_size > 0 && usb->read_size % PACKET == 0);
        for (size_t row = 0; row < ARRAY_LEN(usb->ids) && usb->ids[row].vendor != 0; row++) {
            char id[16];
            text_format(id, sizeof id, "%04x:%04x", usb->ids[row].vendor, usb->ids[row].product);
            add_unique(&seen, id);
        }
    }
}

/* The example's files do not exist, so a command that runs by itself gets as far as opening one. */
static void check_example(const struct console_command *command)
{
    const struct command_help *help = &command->help;
    struct words example;
    split(help->example, &example);
    check_row(help->name, example.count >= 2 && strcmp(example.at[0], "dexc") == 0);
    check_row(help->name, strcmp(example.at[1], help->name) == 0);
    const size_t count = example.count - 2;
    check_row(help->name, count >= help->least_words && count <= help->most_words);
    if (command->parse) {
        struct device_call call = { 0 };
        assert_ok(command->parse(example.at + 2, count, &call, &last_error));
        check_row(help->name,
                  has_text(call.place) && (!call.name || strstr(help->usage, call.name)));
        return;
    }
    DX_AUTO(buffer) output = { 0 };
    DX_AUTO(lines) warnings = { 0 };
    const struct tool_call call = { .loop = loop_create(LOOP_SIMULATED_TIME),
                                    .words = example.at + 2,
                                    .word_count = count };
    require(call.loop);
    const enum dx_status status = command->run(&call, &output, &warnings, &last_error);
    loop_destroy(call.loop);
    check_row(help->name, status == DX_OK || status == DX_ERR_NOT_FOUND);
}

static void commands_have_help_and_their_examples_parse(void **state)
{
    (void)state;
    DX_AUTO(lines) seen = { 0 };
    for (size_t i = 0; console_at(i); i++) {
        for (size_t row = 0; row < console_at(i)->command_count; row++) {
            const struct console_command *command = &console_at(i)->commands[row];
            const struct command_help *help = &command->help;
            check_row(help->name, is_key(help->name) && help->usage);
            check_row(help->name, has_text(help->summary) && has_text(help->example));
            check_row(help->name, !command->parse != !command->run);
            add_unique(&seen, help->name);
            check_example(command);
        }
    }
    assert_true(seen.count > 0);
}

static void check_clean(const struct card_type *type, struct medium *card)
{
    DX_AUTO(listing) listing = { 0 };
    DX_AUTO(lines) faults = { 0 };
    DX_AUTO(facts) facts = { 0 };
    DX_AUTO(frame_list) directory = { 0 };
    assert_ok(type->fs->list(card, LIST_TITLES, &listing, &last_error));
    check_row(type->key, listing.type == type && listing.warnings.count == 0);
    check_row(type->key, listing.count == 0 || !type->fs->plan_format);
    check_row(type->key, listing.free_units > 0 && listing.free_units <= listing.total_units);
    assert_ok(type->fs->check(card, &faults, &last_error));
    check_row(type->key, faults.count == 0);
    assert_ok(type->fs->describe(card, &facts, &last_error));
    check_row(type->key, facts.count > 0);
    check_row(type->key,
              type->fs->directory_frames(card, &directory) == DX_OK && directory.count > 0);
}

/* Every frame of the image at `path`, which a driver must know as a card of that type. */
static struct medium *load_image(const struct card_type *type, const char *path)
{
    struct loop *loop = loop_create(LOOP_SIMULATED_TIME);
    struct device *device = NULL;
    require(loop);
    assert_ok(driver_open_file(loop, NULL, path, &device, &last_error));
    assert_ok(device_poll(device, &last_error));
    check_row(type->key, card_type_find(device->card_key) == type);
    DX_AUTO(buffer) data = { 0 };
    struct medium *card = medium_create(&device->geometry);
    require(card && buffer_extend(&data, device->geometry.frame_size));
    for (uint32_t frame = 0; frame < device->geometry.frames; frame++) {
        assert_ok(device_read(device, frame, data.data, NULL, &last_error));
        require(medium_store(card, frame, data.data));
    }
    device_close(device);
    loop_destroy(loop);
    return card;
}

/* A type with no ordinary size has that of the image which its driver creates. */
static struct geometry geometry_of(const struct card_type *type)
{
    if (type->geometry.frames > 0)
        return type->geometry;
    const struct driver *driver = driver_for_format(type->backup_extension);
    check_row(type->key, driver && driver->create_file);
    char path[32];
    struct new_file file;
    text_format(path, sizeof path, "%s.%s", type->key, type->backup_extension);
    assert_ok(new_file_open(&file, path, &last_error));
    assert_ok(driver->create_file(type->backup_extension, &file, &last_error));
    assert_ok(new_file_commit(&file, FILE_KEEP_EXISTING, &last_error));
    DX_AUTO_POINTER(medium) image = load_image(type, path);
    return *medium_geometry(image);
}

static void formatted_cards_list_and_check_clean(void **state)
{
    (void)state;
    const struct card_type *type = NULL;
    for (size_t i = 0; (type = card_type_at(i)); i++) {
        const struct geometry geometry = geometry_of(type);
        DX_AUTO_POINTER(medium) card = NULL;
        if (type->fs->plan_format) {
            assert_ok(memory_card_create(type, &geometry, &card, &last_error));
        } else {
            /* Only an iQue's card cannot be formatted, so it gets one with a few files. */
            ique_card_make("nand.bin", geometry.frames, 1);
            card = load_image(type, "nand.bin");
        }
        check_clean(type, card);
    }
}

static void card_formats_round_trip_an_empty_card(void **state)
{
    (void)state;
    const struct card_format *format = NULL;
    for (size_t i = 0; (format = card_format_at(i)); i++) {
        const struct card_type *type = format->type;
        DX_AUTO_POINTER(medium) card = NULL;
        DX_AUTO(card_image) image = { .type = type };
        DX_AUTO(buffer) file = { 0 };
        DX_AUTO(buffer) rewritten = { 0 };
        DX_AUTO(lines) notes = { 0 };
        DX_AUTO(card_file) read = { 0 };
        assert_ok(memory_card_create(type, &type->geometry, &card, &last_error));
        assert_ok(memory_card_image(card, &image.frames, &last_error));
        assert_ok(card_format_encode(format, &image, &file, &notes, &last_error));
        assert_ok(card_file_decode(buffer_bytes(&file), "", 0, &read, &last_error));
        check_row(format->name, read.card_format == format && read.card.type == type);
        check_row(format->name, read.part_count == 1 + format->further_parts);
        check_row(format->name, read.warnings.count == 0 && read.faults.count == 0);
        check_row(format->name,
                  bytes_equal(buffer_bytes(&read.card.frames), buffer_bytes(&image.frames)));
        assert_ok(card_file_update(&read, &image, &rewritten, &notes, &last_error));
        check_row(format->name, bytes_equal(buffer_bytes(&rewritten), buffer_bytes(&file)));
        check_row(format->name, notes.count == 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(consoles_list_each_type_and_driver_once),
        cmocka_unit_test(card_types_are_complete),
        cmocka_unit_test(save_types_point_back),
        cmocka_unit_test(file_systems_have_what_jobs_call),
        cmocka_unit_test(columns_end_and_one_takes_the_spare_width),
        cmocka_unit_test(card_formats_are_complete_and_found),
        cmocka_unit_test(save_formats_are_complete_and_found),
        cmocka_unit_test(drivers_are_reached_in_one_way),
        cmocka_unit_test(usb_profiles_are_valid_and_distinct),
        scratch_test(commands_have_help_and_their_examples_parse),
        scratch_test(formatted_cards_list_and_check_clean),
        cmocka_unit_test(card_formats_round_trip_an_empty_card),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
