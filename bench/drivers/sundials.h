/* The part of SUNDIALS 7.9 that the benchmark uses, with 32-bit indices. Its wheel has no headers.
 */
#ifndef BIRK_BENCH_DRIVERS_SUNDIALS_H
#define BIRK_BENCH_DRIVERS_SUNDIALS_H

typedef void *handle;
typedef void (*operation)(void);

typedef struct {
    void *content, *python;
    operation *operations;
} * linear_solver;

enum { CV_BDF = 2, CV_NORMAL = 1, CV_ROOT_RETURN = 2 };

int SUNContext_Create(int, handle *);

handle N_VNew_Serial(int, handle);
double *N_VGetArrayPointer(handle);

handle SUNDenseMatrix(int, int, handle), SUNBandMatrix(int, int, int, handle);
double *SUNDenseMatrix_Data(handle), *SUNBandMatrix_Data(handle);
int SUNBandMatrix_LDim(handle), SUNBandMatrix_StoredUpperBandwidth(handle);

linear_solver SUNLinSol_Dense(handle, handle, handle), SUNLinSol_Band(handle, handle, handle);
int SUNLinSolSetup_Band(linear_solver, handle);
int SUNLinSolSolve_Band(linear_solver, handle, handle, handle, double);

handle CVodeCreate(int, handle);
int CVodeInit(handle, int (*)(double, handle, handle, void *), double, handle);
int CVodeReInit(handle, double, handle);
int CVodeRootInit(handle, int, int (*)(double, handle, double *, void *));
int CVodeSStolerances(handle, double, double);
int CVodeSetMaxNumSteps(handle, long);
int CVodeSetLinearSolver(handle, linear_solver, handle);
int CVodeSetJacFn(handle, int (*)(double, handle, handle, handle, void *, handle, handle, handle));
int CVodeSetLinSysFn(handle, int (*)(double, handle, handle, handle, int, int *, double, void *,
                                     handle, handle, handle));
int CVode(handle, double, handle, double *, int);

#endif
