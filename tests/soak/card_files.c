/* Makes up the cards and the folder, and moves them to and from their files. */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "world.h"

enum { MCS_HEAD = 128, MCS_NAME_AT = 10, NOTE_HEAD = 16, NOTE_ENTRY = 32 };

static void write_file(const char *path, int flags, struct bytes data)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666);
    require(fd >= 0 && write(fd, data.data, data.size) == (ssize_t)data.size);
    close(fd);
}

void card_save_file(struct world *world, struct soak_card *card)
{
    /* A file's time is too coarse to show a change at this speed, so the image gets a new inode. */
    const bool anew = card == world->image;
    write_file(anew ? "new" : card->path, 0, raw_bytes(&card->now));
    require(!anew || rename("new", card->path) == 0);
    card->saves = raw_saves(&card->now);
}

bool raw_load(struct raw_card *card, const char *path)
{
    const size_t size = raw_bytes(card).size;
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    const bool whole =
        read(fd, card->bytes, size) == (ssize_t)size && lseek(fd, 0, SEEK_END) == (off_t)size;
    close(fd);
    return whole;
}

void folder_empty(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *item = NULL; (item = readdir(folder));) {
        if (item->d_type != DT_DIR)
            unlinkat(dirfd(folder), item->d_name, 0);
    }
    closedir(folder);
}

/* As mcs, or as a note of version 1 or a bare one. False if it is none of them. */
static bool read_save_file(const struct card_shape *shape, const char *path,
                           struct strict_save *out)
{
    DX_AUTO(buffer) file = get_file(path);
    size_t head = 0;
    if (shape->pak && file.size > NOTE_HEAD && memcmp(file.data + 1, "MPKNote", 7) == 0)
        head = NOTE_HEAD + NOTE_HEAD * (size_t)file.data[NOTE_HEAD - 1];
    const size_t data_at = shape->pak ? head + NOTE_ENTRY : MCS_HEAD;
    if (file.size <= data_at)
        return false;
    *out = strict_loose_save(shape->type, file.data + (shape->pak ? head : MCS_NAME_AT),
                             (struct bytes){ file.data + data_at, file.size - data_at });
    return true;
}

static void read_folder(struct world *world)
{
    struct strict_card *saves = &world->folder->saves;
    struct dirent **items = NULL;
    const int found = scandir(world->folder->path, &items, NULL, alphasort);
    *saves = (struct strict_card){ 0 };
    for (int i = 0; i < found; i++) {
        char path[PATH_MAX];
        const char *name = items[i]->d_name;
        path_join(world->folder->path, name, path);
        if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
            require(saves->count < STRICT_MOST_SAVES);
            text_copy(world->files[saves->count], FILE_NAME_SIZE, name);
            if (!read_save_file(world->shape, path, &saves->saves[saves->count]))
                saves->rejected = "a file is no save";
            saves->saves[saves->count].slot = (uint32_t)saves->count + 1;
            saves->count++;
        }
        free(items[i]);
    }
    free(items);
}

void card_refresh(struct world *world, struct soak_card *card)
{
    if (card == world->folder)
        read_folder(world);
    else if (card == world->image && !raw_load(&card->now, card->path))
        card->saves = (struct strict_card){ .rejected = "the file is gone, or has another size" };
    else
        card->saves = raw_saves(&card->now);
}

static void export_save(struct world *world, const struct raw_card *card, uint32_t slot)
{
    const struct card_shape *shape = card->shape;
    const struct chain chain = raw_chain(card, slot);
    DX_AUTO(buffer) file = { 0 };
    char path[FILE_NAME_SIZE];
    const uint8_t *entries = raw_frame(card, raw_entry_frame(shape, slot)).data;
    if (shape->pak) {
        buffer_append(&file, entries + (slot - 1) * NOTE_ENTRY % shape->frame_size, NOTE_ENTRY);
        put_be16(file.data + 6, 0xCAFE);
    } else {
        buffer_append(&file, entries, MCS_HEAD);
    }
    for (uint32_t i = 0; i < chain.count; i++)
        buffer_append(&file, raw_frame(card, chain.units[i] * shape->unit_frames).data,
                      shape->unit_frames * shape->frame_size);
    text_format(path, sizeof path, "%s/kept-%u.%s", world->folder->path, slot,
                shape->pak ? "note" : "mcs");
    write_file(path, O_TRUNC, buffer_bytes(&file));
}

uint32_t draw_save_size(struct world *world)
{
    if (world->shape->pak)
        return 1 + (chance(world, 88) ? draw(world, 4) : draw(world, 30));
    return chance(world, 80) ? 1 : 2 + draw(world, 2);
}

static void add_saves(struct world *world, struct raw_card *card, uint32_t wanted)
{
    for (; wanted > 0; wanted--) {
        char name[NAME_SIZE];
        draw_name(&world->random, name);
        raw_add(card, &world->random, name, draw_save_size(world));
    }
}

static void make_folder(struct world *world)
{
    struct raw_card *card = &world->folder->now;
    mkdir(world->folder->path, 0777);
    folder_empty(world->folder->path);
    raw_format(card, &world->random);
    add_saves(world, card, 1 + draw(world, 2));
    const struct strict_card saves = raw_saves(card);
    for (size_t i = 0; i < saves.count; i++)
        export_save(world, card, saves.saves[i].slot);
    read_folder(world);
}

static void make_unrelated(struct world *world, struct raw_card *card)
{
    raw_format(card, &world->random);
    add_saves(world, card,
              chance(world, 6)   ? 0
              : chance(world, 8) ? 8 + draw(world, 30)
                                 : 1 + draw(world, 5));
    if (chance(world, 10)) {
        const uint32_t spared = draw(world, card->shape->pak ? 4 : 2);
        const uint32_t free_units = raw_free_units(card);
        raw_add(card, &world->random, "HUGE", free_units - DX_MIN(spared, free_units));
    }
    const struct strict_card saves = raw_saves(card);
    for (size_t i = 1; i < saves.count; i++) {
        if (chance(world, 25))
            raw_delete(card, saves.saves[i].slot);
    }
}

static const char *make_twin(struct world *world, struct raw_card *card,
                             const struct soak_card *model)
{
    enum { LAYOUT, DIRECTORY, EARLIER };
    static const char *const likenesses[] = { "has the layout of", "has the whole directory of",
                                              "was once a copy of" };
    const uint32_t likeness = chance(world, 50) ? LAYOUT : chance(world, 30) ? DIRECTORY : EARLIER;
    /* The names of one game's saves in two regions differ in one letter. */
    const size_t letters = chance(world, 30) ? 1 : NAME_SIZE - 1;
    memcpy(card->bytes, model->now.bytes, raw_bytes(card).size);
    for (size_t i = 0; i < model->saves.count; i++) {
        const struct strict_save *save = &model->saves.saves[i];
        char name[NAME_SIZE];
        save_name(world->shape, save, name);
        for (size_t k = 0; k < letters; k++)
            name[k] = (char)('A' + (name[k] - 'A' + 7) % 26);
        if (likeness == LAYOUT)
            raw_rename(card, save->slot, name);
        if (likeness != EARLIER)
            raw_refill(card, &world->random, save->slot);
        else if (chance(world, 30))
            raw_alter(card, &world->random, save->slot);
        else if (chance(world, 30))
            raw_delete(card, save->slot);
    }
    if (likeness == EARLIER)
        add_saves(world, card, 1);
    else
        raw_stir_free_space(card, &world->random);
    return likenesses[likeness];
}

void card_make(struct world *world, struct soak_card *card, const struct soak_card *model)
{
    card->made = true;
    if (card == world->folder) {
        make_folder(world);
    } else {
        if (model && !model->garbled && !model->last.stopped &&
            model->now.real_frames == card->now.real_frames)
            tell(world, "%s %s %s", card->name, make_twin(world, &card->now, model), model->name);
        else
            make_unrelated(world, &card->now);
        card_save_file(world, card);
    }
    require(!card->saves.rejected);
    tell_saves(world, card->name, &card->saves);
}
