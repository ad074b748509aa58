/* actions.h - what the requests do. Each works on the active pane, whose needs have been checked.
 */
#ifndef DEXC_UI_ACTION_ACTIONS_H
#define DEXC_UI_ACTION_ACTIONS_H

#include "ui/view/screen.h"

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
void click_in_panes(struct ui *ui, struct input click);

/* marking.c */
void do_mark_and_step_down(struct ui *ui);
void do_mark_and_step_up(struct ui *ui);
void do_mark_by_pattern(struct ui *ui);
void do_unmark_by_pattern(struct ui *ui);
void do_invert_marks(struct ui *ui);
void do_start_search(struct ui *ui);
/* False if the key ends the quick search and has its usual meaning. */
bool search_take_key(struct ui *ui, uint32_t key);

/* picker.c */
void do_pick_place(struct ui *ui);
/* Brings devices that have answered into the panes that the user has not chosen for. */
void adopt_devices(struct ui *ui);
void look_again_for_devices(struct ui *ui);

/* transfer.c */
void do_copy_saves(struct ui *ui);
void do_move_saves(struct ui *ui);
void do_copy_current(struct ui *ui);
void do_move_current(struct ui *ui);
void do_export_saves(struct ui *ui);
void do_export_icon(struct ui *ui);

/* save_actions.c */
void do_edit_save(struct ui *ui);
void do_delete_saves(struct ui *ui);
void do_delete_current(struct ui *ui);
void do_undelete_saves(struct ui *ui);
void do_make_folder(struct ui *ui);

/* card_actions.c */
void do_back_up(struct ui *ui);
void do_back_up_quickly(struct ui *ui);
void do_back_up_as(struct ui *ui);
void do_restore_card(struct ui *ui);
void do_convert_card(struct ui *ui);
void do_make_image(struct ui *ui);
void do_format_card(struct ui *ui);

/* device_actions.c */
void do_next_page(struct ui *ui);
void do_previous_page(struct ui *ui);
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

/* job_dialogs.c */
void do_show_jobs(struct ui *ui);
void do_cancel_job(struct ui *ui);
void do_quit(struct ui *ui);
void ask_question(struct ui *ui, const struct tracked_job *tracked);

/* options.c */
void do_choose_theme(struct ui *ui);
void do_toggle_deleted(struct ui *ui);
void do_toggle_animation(struct ui *ui);
void do_toggle_mouse(struct ui *ui);
void do_show_help(struct ui *ui);
void do_repaint(struct ui *ui);
void do_suspend(struct ui *ui);

/* menu.c */
void do_open_menus(struct ui *ui);
void menu_bar_draw(struct ui *ui);
void menu_bar_click(struct ui *ui, int x);

#endif
