/* actions.h - what the actions do, and the steps of the main loop that go with them. Each do_
 * function works on the active pane, whose needs have been checked. A file calls only those below
 * it here. */
#ifndef DEXC_UI_ACTION_ACTIONS_H
#define DEXC_UI_ACTION_ACTIONS_H

#include "state.h"

/* action_table.c */
extern const struct action action_table[];

/* input.c */
void take_input(struct ui *ui, struct input input);
/* False in a form or a menu. */
bool takes_function_keys(const struct ui *ui);

/* labels.c and menus.c */
void fill_labels(struct ui *ui);
void fill_menu(struct ui *ui);
/* The pane that the open menu works on. */
int menu_side(const struct screen *screen);
/* Why the action cannot be run on this pane, or NULL if it can. */
const char *unmet_need(const struct action *action, const struct pane *pane, bool read_only);
void do_open_menus(struct ui *ui);

/* browse.c */
void do_enter(struct ui *ui);
void do_enter_in_other_pane(struct ui *ui);
void do_view_entry(struct ui *ui);
void do_go_to_parent(struct ui *ui);
void do_choose_part(struct ui *ui);
void do_reread(struct ui *ui);
void do_choose_order(struct ui *ui);
void do_mirror_pane(struct ui *ui);
void do_swap_panes(struct ui *ui);
void do_switch_pane(struct ui *ui);
void do_toggle_card(struct ui *ui);

/* viewer_actions.c */
void open_viewer(struct ui *ui);
/* Closes it once its save has gone. */
void update_viewer(struct ui *ui);
void do_close_viewer(struct ui *ui);
void do_switch_icon(struct ui *ui);
void do_switch_hex(struct ui *ui);
void do_view_neighbour(struct ui *ui, int step);
void do_go_to_offset(struct ui *ui);
void do_search_bytes(struct ui *ui);
void do_search_again(struct ui *ui);

/* marking.c */
void do_mark_and_move(struct ui *ui, int motion);
void do_mark_by_pattern(struct ui *ui, int mark);
void do_invert_marks(struct ui *ui);
void do_start_search(struct ui *ui);
/* False if the key ends the quick search and has its usual meaning. */
bool search_take_key(struct ui *ui, uint32_t key);

/* picker.c */
void do_pick_place(struct ui *ui);
/* Brings devices that have answered into the panes that the user has not chosen for. */
void show_new_devices(struct ui *ui);
void look_again_for_devices(struct ui *ui);

/* transfer.c */
void do_copy(struct ui *ui, int selection);
void do_move(struct ui *ui, int selection);
void do_export_saves(struct ui *ui);
void do_export_icon(struct ui *ui);

/* save_actions.c */
void do_edit_save(struct ui *ui);
void do_delete(struct ui *ui, int selection);
void do_undelete_saves(struct ui *ui);
void do_make_folder(struct ui *ui);

/* card_actions.c */
void do_back_up(struct ui *ui, int kind);
void do_back_up_as(struct ui *ui);
void do_restore_card(struct ui *ui);
void do_convert_card(struct ui *ui);
void do_make_image(struct ui *ui);
void do_format_card(struct ui *ui);

/* device_actions.c */
void do_turn_page(struct ui *ui, int step);
void do_turn_pages(struct ui *ui);
void do_choose_command(struct ui *ui);

/* reports.c */
void do_check_card(struct ui *ui);
void do_show_details(struct ui *ui);
/* Asks, once, for what a pane shows of a disk as a whole. */
void fetch_disk_details(struct ui *ui);
void do_compare_panes(struct ui *ui);
void do_find_save(struct ui *ui);

/* history.c */
void do_undo_last(struct ui *ui);
void do_show_history(struct ui *ui);
/* Offers, once, to finish or roll back a job that was cut off on a card in a pane. */
void offer_recovery(struct ui *ui);

/* job_results.c */
void follow_jobs(struct ui *ui);
/* The summary, warnings and report, as for a job with no handler of its own. */
void show_usual_result(struct ui *ui, const struct tracked_job *tracked);

/* job_dialogs.c */
void do_show_jobs(struct ui *ui);
void do_cancel_job(struct ui *ui);
void do_quit(struct ui *ui);
void ask_question(struct ui *ui, const struct tracked_job *tracked);

/* options.c */
void do_choose_theme(struct ui *ui);
void do_toggle(struct ui *ui, int setting);
void do_repaint(struct ui *ui);
void do_suspend(struct ui *ui);

/* help.c */
void do_show_help(struct ui *ui);

#endif
