/* A few systems share out their parameters over the lanes, as kernels/sensitivity/replicas.h tells.
 * Their results must be bitwise those of a batch that fills the lanes with systems. */
#include "sbml_text.h"
#include "support.h"

/* `run` has 8 systems, which fill the lanes of any width. Returns their rows. */
static const char *expect_any_batch(const char *run, const char *inputs) {
    static const char *const BATCHES[] = {"--threads 1 --chunk 1", "--threads 1 --chunk 2",
                                          "--threads 1 --chunk 3", "--threads 3 --chunk 5"};
    const char *rows = NULL;
    for (int lanes = 2; lanes <= 8; lanes *= 2) {
        const char *command = format("BIRK_PORTABLE_LANES=%d birk sweep %s --sensitivity %s "
                                     "--stats --backend portable",
                                     lanes, run, inputs);
        const finished full = shell("%s --threads 1", command);
        cr_assert(strstr(full.out, "status"), "%s: %s", command, full.err);
        for (int k = 0; k < COUNT(BATCHES); k++) {
            const finished few = shell("%s %s", command, BATCHES[k]);
            cr_expect(same(few.out, full.out) && few.status == full.status, "%s %s", command,
                      BATCHES[k]);
        }
        rows = full.out;
    }
    return rows;
}

/* The same by the first two of the inputs, by the first three, and so on. */
static const char *expect_any_count(const char *run, const char *inputs) {
    for (const char *end = strchr(inputs, ','); (end = strchr(end + 1, ','));)
        expect_any_batch(run, format("%.*s", (int)(end - inputs), inputs));
    return expect_any_batch(run, inputs);
}

static const char *model(const char *text, const char *options) {
    return format("%s %s", write_file("m.ode", text), options);
}

Test(replicas, serve_any_count_of_parameters) {
    const char *run = "$EXAMPLES/pollu.ode --vary k1=lin:0.2:0.5:8 --rtol 1e-3";
    HAS(expect_any_count(run, "k1,k2,k3,y2,k5,k6,k7,k8,k9"), ",ok,");
    HAS(expect_any_batch(run, "'k*'"), "d(y20)/d(k25)");
}

#define HYBRID                                                                              \
    "par k=1,on=0.5,top=1,back=0.2,c=0.1\ny'=k*(1.2-y)*heav(t-on)-z\n0=z-c*y^2\nsolv z=0\n" \
    "n'=0\nglobal 1 y-top {y=back;n=n+1}\nstop when n>6.5\n"
#define HYBRID_RUN "--vary k=log:0.3:30:8 --t1 4 --at 0,1,2,4 --columns 'y,z,mean(y)' --rtol 1e-4"

Test(replicas, agree_over_events_stops_constraints_and_output_times) {
    const char *rows = expect_any_count(model(HYBRID, HYBRID_RUN), "c,k,y,on,top,back");
    HAS(rows, ",ok,");
    HAS(rows, ",stopped,");
}

COMPILING(replicas, agree_when_compiled) {
    need_backend("cpu");
    const char *run = format("birk sweep %s --sensitivity c,k,on,top,back --threads 1",
                             model(HYBRID, HYBRID_RUN));
    for (int chunk = 1; chunk <= 3; chunk++)
        expect_same_output(format("%s --backend cpu", run),
                           format("%s --backend cpu --chunk %d", run, chunk));
}

Test(replicas, agree_over_records) {
    write_file("r.csv", "ID,TIME,EVID,AMT,RATE,II,ADDL,w\n1,0,1,10,,2,1,1\n1,1,0,,,,,\n"
                        "1,3,1,8,4,,,2\n1,4,0,,,,,\n1,7,4,5,,,,\n1,9,0,,,,,\n");
    const char *run = model("par k=0.3,w=1,F_x=0.7,ALAG_x=0.4,x0=2\nx'=-k*w*x\ninit x=x0",
                            "--records r.csv --vary k=lin:0.1:2:8");
    HAS(expect_any_count(run, "k,ALAG_x,F_x,w,x0"), ",ok,");
    HAS(expect_any_batch(run, "x0,F_x,w,k,ALAG_x"), ",ok,");
}

Test(replicas, agree_where_a_record_changes_a_volume) {
    write_file("r.csv", "ID,TIME,EVID,AMT,V\n1,0,1,100,20\n1,1,2,.,40\n1,3,0,.,.\n");
    const char *vessel = sbml_file(
        MODEL(LIST_OF("Compartments", "<compartment id='V' size='20' constant='false'/>"),
              LIST_OF("Species", "<species id='c' compartment='V' initialConcentration='1' "
                                 "constant='false' hasOnlySubstanceUnits='false' "
                                 "boundaryCondition='false'/>"),
              parameters("k=0.1 F_c=0.5"),
              LIST_OF("Rules", rule("rateRule", "c", "(minus (times k c))"))));
    HAS(expect_any_count(format("%s --records r.csv --vary k=lin:0.1:1:8", vessel), "k,V,F_c"),
        ",ok,");
}

Test(replicas, agree_in_fast_phases_onsets_and_on_kinks) {
    expect_any_count(model("par idle=1,mu=1e5\ny'=v\nv'=((1-y^2)*v-y)*mu",
                           "--vary y=lin:1.9:2.1:8 --t1 1.2 --at 0.5,1.2 --rtol 1e-4"),
                     "idle,y,mu");
    expect_any_count(model("par L=0.5,k=0,j=0\nx'=j-k-x\nz'=k-z\n"
                           "q'=max(x,0)-max(z,0)+max(t-L,0)^0.2",
                           "--vary L=lin:0.2:1:8 --at 0.5,2 --t1 2 --rtol 1e-4"),
                     "k,L,j");
}

/* Only the sensitivity by x tells that the resting x has a growing mode. */
Test(replicas, agree_on_growth_that_one_parameter_shows) {
    expect_any_count(model("par idle=1,a=1\nx'=a*x\ny'=-y/100\ninit y=1",
                           "--vary a=log:0.1:5:8 --t1 30 --first-step 20 --rtol 1e-3"),
                     "idle,x,y");
}

/* Several sensitivities sink and return, some at the same step. */
Test(replicas, agree_on_reruns) {
    const char *run = "--vary a=lin:8:13:8 --t1 26 --rtol 1e-4";
    expect_any_count(model("par a=9,idle=1\nx'=(t-a)*x-2*v\nv'=2*x+(t-a)*v\ny'=(t-a)*y", run),
                     "idle,x,v,a,y");
    expect_any_count(model("par a=9,idle=1\nx'=-4*x\ny'=-4*y\n"
                           "global 1 t-a {x=x*exp(4*a);y=y*exp(4*a)}",
                           run),
                     "idle,x,y");
}

Test(replicas, agree_on_failures) {
    HAS(expect_any_count(model("par a=1,b=2,idle=1\ny'=b\nglobal 1 t-a {y=2*y}\n"
                               "global 1 t-1 {y=y+1}",
                               "--vary a=lin:0.25:2:8 --t1 3"),
                         "b,a,idle"),
        ",not_differentiable,");
    HAS(expect_any_count(model("par a=1\nx'=0\ny'=a+sqrt(x)", "--vary x=lin:0:1:8"), "a,x,y"),
        ",not_differentiable,");
    HAS(expect_any_count(model("par a=1,b=0\nx'=-x\n0=z-a-sqrt(b)\nsolv z=1", "--vary b=lin:0:1:8"),
                         "a,b"),
        ",not_differentiable,");
    HAS(expect_any_count(
            model("par a=1\ny'=(t-40)*y*a\nz'=a", "--vary a=lin:0.1:1.2:8 --t1 80 --rtol 1e-2"),
            "z,y,a"),
        ",underflow,");
}
