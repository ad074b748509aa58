/* make_seeds FOLDER [FILE...]: fills FOLDER/TARGET with a first corpus for each fuzz target, from
 * the demo and from any card files or images that are named. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/formats/artist.h"
#include "console/ique/descriptor.h"
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/console/card_file.h"
#include "dexc/demo/demo.h"
#include "dexc/device/driver.h"
#include "fuzz.h"
#include "lazy_card.h"
#include "sparse.h"

/* The ends of an image hold what it is known by. */
enum { IMAGE_END_SIZE = 512 * 1024, LARGEST_SEED = 48 * 1024, SHORT_FILE_SIZE = 6 * 1024 };

static const char *corpus;
static struct loop *loop;

static void put_seed(const char *target, struct bytes seed)
{
    static unsigned count;
    char path[PATH_MAX];
    text_format(path, sizeof path, "%s/%s", corpus, target);
    promise(folder_create(path, &fuzz_error) == DX_OK);
    text_format(path, sizeof path, "%s/%s/seed-%u", corpus, target, count++);
    promise(file_store(path, seed, FILE_REPLACE, &fuzz_error) == DX_OK);
}

/* Only the frames that browsing asks for, once for each action of the script. */
static void seed_file_system(const struct card_type *type, const struct geometry *geometry,
                             struct lazy_card lazy)
{
    enum { FIRST_ACTION_AT = 6, ACTIONS = 11, FRAME_START = 2048 };
    const char *target = type == &ps1_card_type    ? "ps1"
                         : type == &n64_card_type  ? "pak"
                         : type == &ique_card_type ? "bbfs"
                                                   : "mfs";
    struct buffer seed = { 0 };
    struct frame_list directory = { 0 };
    lazy.fs = type->fs;
    lazy.card = medium_create(geometry);
    promise(lazy.card);
    lazy_browse(&lazy);
    lazy.fs->directory_frames(lazy.card, &directory);
    sparse_begin(&seed, (uint32_t)geometry_size(geometry));
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        struct bytes data = { medium_peek(lazy.card, frame), geometry_frame_size(geometry, frame) };
        if (type == &leo_card_type && !frame_list_has(&directory, frame))
            data.size = DX_MIN(data.size, FRAME_START);
        if (data.data)
            sparse_add(&seed, geometry_offset(geometry, frame), data);
    }
    for (uint8_t action = 0; !seed.failed && action < ACTIONS; action++) {
        seed.data[FIRST_ACTION_AT] = action;
        put_seed(target, buffer_bytes(&seed));
    }
    frame_list_release(&directory);
    buffer_release(&seed);
    medium_destroy(lazy.card);
}

static void read_from_device(void *device, uint32_t frame, uint8_t *out)
{
    promise(device_read(device, frame, out, NULL, &fuzz_error) == DX_OK);
}

static void read_from_card(void *context, uint32_t frame, uint8_t *out)
{
    const struct card_image *card = context;
    const size_t size = card->type->geometry.frame_size;
    memcpy(out, card->frames.data + frame * size, size);
}

static void seed_image(struct device *device, struct bytes file)
{
    struct buffer seed = { 0 };
    const size_t head = DX_MIN(file.size, IMAGE_END_SIZE);
    const size_t tail = DX_MIN(file.size - head, IMAGE_END_SIZE);
    sparse_begin(&seed, (uint32_t)file.size);
    sparse_add(&seed, file.size - tail, (struct bytes){ file.data + file.size - tail, tail });
    sparse_add(&seed, 0, (struct bytes){ file.data, head });
    buffer_truncate(&seed, LARGEST_SEED);
    put_seed("images", buffer_bytes(&seed));
    buffer_release(&seed);
    if (device_poll(device, &fuzz_error) == DX_OK && device->geometry.frames > 0)
        seed_file_system(card_type_find(device->card_key), &device->geometry,
                         (struct lazy_card){ .read = read_from_device, .context = device });
}

/* Short files open too, and the fuzzer gets through far more of them. */
static void seed_file(struct bytes file)
{
    put_seed("files", file);
    put_seed("files", (struct bytes){ file.data, DX_MIN(file.size, SHORT_FILE_SIZE) });
}

static void seed_in_every_format(const struct card_file *file)
{
    struct buffer out = { 0 };
    for (size_t i = 0; file->card_format && card_format_at(i); i++) {
        if (card_format_encode(card_format_at(i), &file->card, &out, NULL, NULL) == DX_OK)
            seed_file(buffer_bytes(&out));
        buffer_release(&out);
    }
    for (size_t i = 0; file->save_format && save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        if (format->decode && format->encode(&file->save, &out, NULL) == DX_OK)
            seed_file(buffer_bytes(&out));
        buffer_release(&out);
    }
}

static void seed_from(const char *path, bool in_every_format)
{
    struct buffer content = { 0 };
    struct device *device = NULL;
    struct card_file file = { 0 };
    promise(file_read(path, &content, &fuzz_error) == DX_OK);
    if (driver_open_file(loop, NULL, path, &device, &fuzz_error) == DX_OK) {
        seed_image(device, buffer_bytes(&content));
        device_close(device);
    } else if (card_file_decode(buffer_bytes(&content), path, 0, &file, &fuzz_error) == DX_OK) {
        seed_file(buffer_bytes(&content));
        if (in_every_format)
            seed_in_every_format(&file);
    }
    if (file.card_format) {
        struct geometry geometry = file.card.type->geometry;
        geometry.frames = (uint32_t)(file.card.frames.size / geometry.frame_size);
        seed_file_system(file.card.type, &geometry,
                         (struct lazy_card){ .read = read_from_card, .context = &file.card });
    }
    card_file_release(&file);
    buffer_release(&content);
}

static void seed_from_demo(void)
{
    static struct demo demo;
    char pattern[PATH_MAX];
    glob_t found;
    promise(demo_create(&demo, &fuzz_error) == DX_OK && demo_fill(&demo, &fuzz_error) == DX_OK);
    for (size_t i = 0; i < DEMO_PLACES; i++) {
        const char *path = strchr(demo.places[i].spec, '/');
        if (!file_is_folder(path)) {
            seed_from(path, false);
            continue;
        }
        promise(path_join(path, "*", pattern) && glob(pattern, 0, NULL, &found) == 0);
        for (size_t file = 0; file < found.gl_pathc; file++)
            seed_from(found.gl_pathv[file], true);
        globfree(&found);
    }
    demo_destroy(&demo);
}

static void seed_from_blank_disks(void)
{
    static const char *const formats[] = { "ndd", "disk", "d64" };
    for (size_t i = 0; i < ARRAY_LEN(formats); i++) {
        struct new_file file;
        const char *path = fuzz_path("blank");
        promise(new_file_open(&file, path, &fuzz_error) == DX_OK);
        promise(driver_for_format(formats[i])->create_file(formats[i], &file, &fuzz_error) ==
                DX_OK);
        promise(new_file_commit(&file, FILE_REPLACE, &fuzz_error) == DX_OK);
        seed_from(path, false);
    }
}

static void seed_picture(void)
{
    /* 24 by 24, a stream of 256 bytes, then its header: the size that comes out and two offsets. */
    static const char compressed_start[] = "NCMP024024000256Yay1\0\0\4\200\0\0\0\100\0\0\0\200";
    struct picture picture = { 0 };
    struct buffer file = { 0 };
    promise(picture_create(&picture, ARTIST_THUMBNAIL_SIDE, ARTIST_THUMBNAIL_SIDE, 1, NULL) ==
            DX_OK);
    promise(artist_encode_picture(&picture, &file, &fuzz_error) == DX_OK);
    put_seed("artist", buffer_bytes(&file));
    memcpy(file.data + ARTIST_THUMBNAIL_SIZE, compressed_start, sizeof compressed_start);
    put_seed("artist", buffer_bytes(&file));
    buffer_release(&file);
    picture_release(&picture);
}

/* The target puts the checksums right. */
static void seed_history(void)
{
    static const char file[] = "DEXCHIST\1\0\0\0D\0\0\0"
                               "H\0\4\0\0\30\0\0\0"
                               "timetimesize"
                               "ps1\0/a\0Copy\0"
                               "...."
                               "F\3\0\0\0\50\0\0\0"
                               "/a/b\0"
                               "................................old"
                               "...."
                               "R\0\0\0\0\0\0\0\0"
                               "...."
                               "E\0\0\0\0\0\0\0\0"
                               "....";
    put_seed("history", (struct bytes){ (const uint8_t *)file, sizeof file - 1 });
}

static void seed_texts(void)
{
    static const char *const texts[][2] = {
        { "settings", "[screen]\ntheme = classic\nanimation = off\nescape_delay = 50\n"
                      "; a remark\n[keys]\ncopy = F5, Alt-c, Ctrl-x\nquit = none\n" },
        { "theme", "[theme]\ndescription = Mine\nbased_on = classic\n[colours]\n"
                   "panel = white on blue\ncursor = #102030 on 123 bold underline\n" },
        { "keys", "a\033[A\033OP\033[15;2~\033[<0;10;5M\033[M !!\033x\033[0n\033[[Aほ" },
    };
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        put_seed(texts[i][0], (struct bytes){ (const uint8_t *)texts[i][1], strlen(texts[i][1]) });
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: make_seeds FOLDER [FILE...]\n", stderr);
        return 2;
    }
    corpus = argv[1];
    loop = loop_create(LOOP_SIMULATED_TIME);
    promise(loop);
    seed_from_demo();
    seed_from_blank_disks();
    seed_picture();
    seed_history();
    seed_texts();
    for (int i = 2; i < argc; i++)
        seed_from(argv[i], false);
    loop_destroy(loop);
    return 0;
}
