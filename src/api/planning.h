/* What is behind an mldc_controller. */
#ifndef MLDC_API_PLANNING_H
#define MLDC_API_PLANNING_H

#include "api/questions.h"
#include "command/settings.h"

enum { FIRST_FEED = MLDC_STATE_REFERENCE, FEED_COUNT = MLDC_MEASURED_INPUT - FIRST_FEED + 1 };

/* The rows still to come of a signal, by variable; or those of one entry of a parameter. */
typedef struct {
    Arena *arena; /* NULL while they are the settings' */
    Course rows;
    int column; /* of a parameter */
} Feed;

struct mldc_controller {
    Arena *arena;
    mldc_model *model;
    Lease *lease;
    const Mld *mld; /* for the order of its vectors */
    const Setup *setup;
    Controller *controller;
    double seconds;
    Watch watch;

    double *values; /* the state and the last input */
    Feed feeds[FEED_COUNT];
    VECTOR(Feed) parameter_feeds;
    VECTOR(ParameterValue) varying;
    Course references; /* the three feeds of references, joined for one horizon */

    const Plan *latest; /* NULL when there is no step to advance by */
    bool at_impasse;    /* the latest plan was infeasible, and nothing has changed since */
    mldc_plan plan;
    double *series[3];
};

static const BlockName SIGNAL_BLOCKS[] = {BLOCK_X, BLOCK_U, BLOCK_X, BLOCK_U, BLOCK_Y, BLOCK_U};

/* Starts the clock, and lets the controller report to this call. The situation has all rows to
 * come, whether or not the plans may see them. */
Situation begin_work(mldc_controller *handle);
/* Ends the call when there is no such signal. */
void require_signal(mldc_model *model, mldc_signal signal);

#endif
