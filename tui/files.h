/* Opening, saving and quitting, with the questions that keep work from being lost. */
#pragma once

#include "tui/app.h"

void files_open(struct app *app);
void files_save(struct app *app);
void files_save_as(struct app *app);
void files_quit(struct app *app);
/* Puts a file that has been read into the document that is shown. */
void files_show(struct app *app, const struct script_file *file);
