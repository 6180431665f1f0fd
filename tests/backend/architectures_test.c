/* Each card gets code that it and its driver can run, whichever NVRTC there is. */
#include "support.h"

#define SWEEP "birk sweep dahlquist --backend cuda --steps 9 --method implicit-euler"

typedef struct {
    int capability, driver;
    const char *route; /* how 'birk devices' ends, if not with a CUBIN for that very card */
} card;

static const char *posing(const char *nvrtc, card one) {
    return format("export PYTHONPATH=" BUILD_FOLDER "/cuda-%s BIRK_STANDIN_ARCHITECTURE=%d "
                  "BIRK_STANDIN_DRIVER=%d;",
                  nvrtc, one.capability, one.driver);
}

/* One that the loader or the environment supplies would be taken in its place. */
static void need_nvrtc(const char *folder, const char *version, int driver) {
    need_standin();
    if (!strstr(succeed("%s birk devices", posing(folder, (card){80, driver, NULL})).out, version))
        cr_skip_test("%s is not the one in use; 'make test' gets CUDA 12's from PyPI", version);
}

/* The stand-in refuses an image that the card or the driver would. */
static void expect_served(const char *nvrtc, const card *cards) {
    const double nine_steps = pow(1 + 15.0 / 9, -9);
    for (const card *one = cards; one->capability; one++) {
        const char *pose = posing(nvrtc, *one), *listed = succeed("%s birk devices", pose).out;
        if (one->route)
            HAS(listed, one->route);
        else
            cr_expect_null(strstr(listed, "by way of"), "%s", listed);
        NEAR(csv_number(csv_parse(succeed("%s " SWEEP, pose).out), 0, "y"), nine_steps, 1e-15);
    }
}

Test(architectures, are_served_by_nvrtc_12_8) {
    need_nvrtc("12.8", "NVRTC 12.8", 12080);
    expect_served("12.8", (const card[]){{103, 12090, "PTX for sm_100"},
                                         {121, 12090, "PTX for sm_120"},
                                         {110, 12090, "PTX for sm_100"},
                                         {88, 12090, "PTX for sm_86"},
                                         {101, 12080, NULL},
                                         {0}});
}

Test(architectures, are_served_by_nvrtc_12_9_under_older_drivers) {
    need_nvrtc("12", "NVRTC 12.9", 12080);
    expect_served("12", (const card[]){{60, 12020, NULL},
                                       {72, 12020, NULL},
                                       {87, 12060, NULL},
                                       {102, 12080, "a CUBIN for sm_100"},
                                       {0}});
    expect_refusal(1, "NVRTC 12.9 has no binary for sm_110, and driver 12.8 is too old for its PTX",
                   format("%s " SWEEP, posing("12", (card){110, 12080, NULL})));
}

Test(architectures, are_served_by_nvrtc_13_0) {
    need_nvrtc("12", "NVRTC 13.0", 13000);
    expect_served("12", (const card[]){{103, 13000, NULL},
                                       {110, 13000, NULL},
                                       {111, 13010, "PTX for sm_103"},
                                       {130, 14000, "PTX for sm_121"},
                                       {0}});
}
