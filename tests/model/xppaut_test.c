/* Forms from published files, read side by side with XPPAUT. */
#include <stdlib.h>

#include "support.h"

/* Their slopes are constant, so one Euler step is exact. */
static const char *const MODELS[] = {
    "x'=2*sum(1,4)of(i'^2)+1",
    "x'=sum(3,1)of(i')+sum(-1.5,1.7)of(10+i')",
    "number n=3\nf(a)=a*i'\nx'=sum(1,n)of(f(2)+sum(1,i')of(1))",
    "u[0..3]'=0\ninit u[0..3]=[j]\nx[0..3]'=sum(0,3)of(shift(u0,mod(i'+[j],4))*i')",
    "q=7\nr=8\na'=shift(q,1)+shift(b,2)\nb'=shift(b,1.9)",
    "par p=1\nnumber n=5\npar q=2\n!d=9\npar r=3\na'=sum(0,4)of(shift(p,i')*10^i')",
    "par w[0..2]=[j+1]\nx'=sum(0,2)of(if(i'>0)then(shift(w0,i'-1))else(0))",
    "x'=1\naux q=x+1\naux q=x+2",
    "x[1...3]'=[j]\n%[1...2]\ny[j]'=-[j]\n%",
    "par a=inf, b=-Infinity\nnumber c=inf\nx'=1/a+atan(b)+2*atan(c)\n@ bounds=inf",
    "par a=2; b=3;\nnumber c=4;mV\ninit x=5;\nx'=a+b+c",
    "param v(0)=-70, a=2\nv'=a",
};

Test(xppaut, reads_published_forms_alike) {
    need_file("/usr/bin/xppaut", "Debian's xppaut package has it");
    for (int k = 0; k < COUNT(MODELS); k++) {
        csv ours = sweep("portable",
                         format("%s\n@ total=1,dt=1,meth=euler,bound=1e30\ndone\n", MODELS[k]), "");
        const char *theirs =
            shell("rm -f output.dat; xppaut m.ode -silent >&2; tail -1 output.dat").out;
        for (int j = 1; j < ours.names.count - 2; j++) {
            char *end = NULL;
            const double wanted = strtod(theirs, &end),
                         got = strtod(ours.rows.items[0].items[j], NULL);
            cr_expect(end > theirs && fabs(got - wanted) <= 1e-6 * fabs(wanted),
                      "%s\n%s is %g, not %g", MODELS[k], ours.names.items[j], got, wanted);
            theirs = end;
        }
        cr_expect(!theirs[strspn(theirs, " \n")], "%s\nlacks columns", MODELS[k]);
    }
}

Test(xppaut, differences_are_pointed_out) {
    static const char *const CASES[][2] = {
        {"v'=1\nv(0)   = -54", "2:8: XPPAUT reads a start value with a blank after '=' as 0"},
        {"v'=1\nv(0)=-54;", "with a semicolon as 0"},
        {"v'=1\nv(0)   =-54", "warnings: 0"},
        {"param v(0)=-70\nv'=1", "1:7: as in XPPAUT, this does not set the start value"},
        {"par a=1;b=2\nv'=b", "XPPAUT drops what follows"},
        {"x'=sum(1,2)of(sum(1,3)of(i')+i')", "inner sum's last index"},
        {"par n=3\nx'=sum(1,n)of(i')", "2:10: a sum's range must be a constant"},
        {"x'=shift(x,1)", "nothing is declared 1 places from 'x'"},
        {"x'=i'", "is in none here"},
        {"x'=sum(1,9e4)of(sum(1,9e4)of(0))", "expand past the limit"},
    };
    for (int k = 0; k < COUNT(CASES); k++)
        HAS(shell("birk check %s 2>&1", write_file("m.ode", CASES[k][0])).out, CASES[k][1]);
}
