/* The texts on the screen that depend on the keymap, the settings or the jobs. */
#include "actions.h"

/* Each names the first keys of up to three actions. */
struct hint {
    const char *format;
    const char *actions[3];
};

static const struct hint demo_hints[] = {
    { "Two simulated DexDrives. Press %s, then Enter, to copy a save across.", { "copy" } },
    { "%s changes pane, %s shows a save, and %s ejects or inserts the card.",
      { "other_pane", "view", "eject" } },
    { "%s opens an N64 pak, an iQue, a 64DD disk or a folder of card files.", { "open" } },
    { "The right-hand card has several pages: %s and %s turn them.",
      { "previous_page", "next_page" } },
    { "%s backs the card up, %s deletes, and %s undoes the last change.",
      { "backup", "delete", "undo" } },
};

static const struct hint hints[] = {
    { "%s changes pane, %s marks, and %s opens a device, a file or a folder.",
      { "other_pane", "mark", "open" } },
    { "Every write is read back, and %s undoes it. %s lists the history.", { "undo", "history" } },
    { "No function keys? Esc and then a digit does the same. %s has the menus.", { "menu" } },
    { "Type a few letters to go to a save. %s compares the panes.", { "compare" } },
    { "%s is a quick backup of the live saves. %s shows the deleted ones.",
      { "quick_backup", "show_deleted" } },
};

static const struct hint viewer_hint = { "%s and %s go to the other saves, and %s shows the bytes.",
                                         { "viewer_previous", "viewer_next", "viewer_hex" } };

static struct phrase hint_phrase(const struct ui *ui)
{
    const struct hint *hint = ui->demo ? &demo_hints[ui->hint_number % ARRAY_LEN(demo_hints)]
                                       : &hints[ui->hint_number % ARRAY_LEN(hints)];
    if (ui->screen.viewer.open)
        hint = &viewer_hint;
    struct phrase keys[ARRAY_LEN(hint->actions)] = { 0 };
    for (size_t i = 0; i < ARRAY_LEN(keys) && hint->actions[i]; i++) {
        keys[i] = ui_key(ui, hint->actions[i]);
        if (keys[i].text[0] == '\0')
            return keys[i];
    }
    return phrase(hint->format, keys[0].text, keys[1].text, keys[2].text);
}

static struct message current_message(const struct ui *ui)
{
    if (ui->leaving == LEAVING_NOW)
        return (struct message){ MESSAGE_STATE, ROLE_WARNING, { "Stopping at a safe point…" } };
    if (ui->leaving == LEAVING_AFTER_JOBS)
        return (struct message){ MESSAGE_STATE,
                                 ROLE_WARNING,
                                 { "Quitting when the jobs have ended. Any key stays." } };
    if (ui->searching)
        return (struct message){ MESSAGE_TYPING, ROLE_HINT, phrase("Search: %s", ui->search) };
    if (ui->after_ctrl_x)
        return (struct message){ MESSAGE_TYPING, ROLE_HINT, { "Ctrl-x " } };
    if (ui->notice.kind == MESSAGE_NOTICE)
        return ui->notice;
    return (struct message){ MESSAGE_HINT, ROLE_HINT, hint_phrase(ui) };
}

static void fill_bars(const struct ui *ui, struct bars *bars)
{
    *bars = (struct bars){ .message = current_message(ui), .cancel_key = ui_key(ui, "cancel") };
    for (const struct tracked_job *tracked = ui->tracker.jobs; tracked; tracked = tracked->next) {
        const bool has_bar = tracked == ui->tracker.jobs || tracked->shown.state != JOB_QUEUED;
        bars->all_jobs += !tracked->silent;
        if (!tracked->silent && has_bar && bars->job_count < MOST_JOB_BARS)
            bars->jobs[bars->job_count++] =
                (struct job_bar){ job_title(tracked->job), job_title_head(tracked->job),
                                  tracked->shown };
    }
    for (uint32_t i = 0; i < KEYS_ON_BAR; i++) {
        const struct action *action =
            keymap_find(&ui->settings.keymap, K_F0 + 1 + i, ui->screen.viewer.open);
        bars->key_labels[i] = !action ? "" : action->bar ? action->bar : action->name;
    }
}

static struct phrase advice_for(const struct ui *ui, const struct pane *pane)
{
    if (!pane->store || store_state(pane->store) == STORE_READY)
        return (struct phrase){ "" };
    if (store_state(pane->store) == STORE_UNFORMATTED)
        return phrase("See the Card menu, with %s", ui_key(ui, "menu").text);
    if (store_state(pane->store) == STORE_NO_CARD && store_abilities(pane->store).eject)
        return phrase("%s puts it back", ui_key(ui, "eject").text);
    char parent[PATH_MAX];
    if (store_parent_spec(pane->store, parent))
        return phrase("%s goes to its folder", ui_key(ui, "parent").text);
    if (store_state(pane->store) == STORE_FAILED && store_abilities(pane->store).removable)
        return phrase("%s tries again, and %s opens another place", ui_key(ui, "reread").text,
                      ui_key(ui, "open").text);
    return phrase("%s opens another place", ui_key(ui, "open").text);
}

void fill_labels(struct ui *ui)
{
    struct screen *screen = &ui->screen;
    fill_bars(ui, &screen->bars);
    for (int side = 0; side < 2; side++)
        screen->advice[side] = advice_for(ui, &screen->panes[side]);
}
