/* format_list.h - a dialog's list of file formats, kept in step with the extension of a path. */
#ifndef DEXC_UI_ACTION_FORMAT_LIST_H
#define DEXC_UI_ACTION_FORMAT_LIST_H

#include "form.h"

/* `extensions` are separated by spaces, the usual one first. */
void format_list_add(struct form *form, const char *name, const char *title,
                     const char *extensions);
/* The containers of a type of card; of all types for NULL. */
void format_list_add_cards(struct form *form, const struct card_type *type);
/* The formats of images that drivers write. */
void format_list_add_images(struct form *form);
/* A form's `update`. Moving the cursor changes the extension, and typing one moves the cursor. */
void format_list_follow(struct ui *ui, struct form *form);
/* As --format takes it. */
struct phrase format_list_choice(const struct form *form);

#endif
