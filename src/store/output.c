#include "dexc/store/output.h"

#include <string.h>

#include "dexc/console/console.h"
#include "session_state.h"
#include "store/history/file_changes.h"

bool output_is_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

enum dx_status output_agree(struct operation *op, const char *path, enum file_clash *clash,
                            struct dx_error *err)
{
    struct new_file trial;
    *clash = FILE_KEEP_EXISTING;
    if (output_is_stream(path))
        return DX_OK;
    DX_TRY(new_file_open(&trial, path, err));
    new_file_discard(&trial);
    if (!file_exists(path))
        return DX_OK;
    DX_TRY(session_check_writable(op->session, path, err));
    *clash = FILE_REPLACE;
    return operation_confirm(op, err, "%s exists already. Replace it?", path);
}

enum dx_status output_store(struct operation *op, const char *path, struct bytes content,
                            enum file_clash clash, struct dx_error *err)
{
    DX_AUTO(file_changes) files = { .op = op };
    if (output_is_stream(path)) {
        buffer_append(&op->output, content.data, content.size);
        return buffer_status(&op->output, err);
    }
    DX_TRY(clash == FILE_REPLACE ? file_changes_store(&files, path, content, clash, err)
                                 : file_store_unrecorded(path, content, clash, err));
    op->changed_something = true;
    path_absolute(path, op->path);
    return DX_OK;
}

enum dx_status output_commit(struct operation *op, struct new_file *file, enum file_clash clash,
                             struct dx_error *err)
{
    DX_TRY(new_file_commit(file, clash, err));
    op->changed_something = true;
    path_absolute(file->path, op->path);
    return DX_OK;
}

static void add_save_formats(const struct save_type *type, struct buffer *names)
{
    for (size_t i = 0; save_format_at(i); i++) {
        if (save_format_at(i)->type == type)
            buffer_printf(names, " %s", save_format_at(i)->name);
    }
}

static enum dx_status no_format(const char *console, const char *word, const struct buffer *names,
                                struct dx_error *err)
{
    if (word[0] == '\0')
        dx_error_set(err, DX_ERR_USAGE, "the file's name does not say which %s format to use",
                     console);
    else
        dx_error_set(err, DX_ERR_USAGE, "\"%s\" is no %s format that fits here", word, console);
    dx_advise(err, "use another extension, or --format with one of:%s", buffer_text(names));
    return DX_ERR_USAGE;
}

enum dx_status output_no_save_format(const struct save_type *type, const char *word,
                                     struct dx_error *err)
{
    DX_AUTO(buffer) names = { 0 };
    add_save_formats(type, &names);
    return no_format(type->console, word, &names, err);
}

enum dx_status output_no_card_format(const struct card_type *type, bool saves_too, const char *word,
                                     struct dx_error *err)
{
    DX_AUTO(buffer) names = { 0 };
    for (size_t i = 0; card_format_at(i); i++) {
        if (!type || card_format_at(i)->type == type)
            buffer_printf(&names, " %s", card_format_at(i)->name);
    }
    if (type && saves_too)
        add_save_formats(type->saves, &names);
    for (size_t i = 0; driver_at(i); i++) {
        if (driver_at(i)->file_formats && (!type || card_type_find(driver_at(i)->card_key) == type))
            buffer_printf(&names, " %s", driver_at(i)->file_formats);
    }
    return no_format(type ? type->console : "card", word, &names, err);
}
