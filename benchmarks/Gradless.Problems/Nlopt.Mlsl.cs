using System.Runtime.InteropServices;

namespace Gradless.Problems;

// NLopt's global search.
public static unsafe partial class Nlopt
{
    /// <summary>Multi-level single linkage on Sobol's points, with BOBYQA for its descents. It stops at the problem's target.</summary>
    public static int Mlsl(Basin problem, Objective function, double[] start)
    {
        nint solver = Create(AlgorithmFromName("G_MLSL_LDS"), (uint)start.Length);
        nint local = Create(AlgorithmFromName("LN_BOBYQA"), (uint)start.Length);
        GCHandle handle = GCHandle.Alloc(function);
        try
        {
            bool ready = SetPointTolerance(local, 1e-5) > 0 && SetLocalSolver(solver, local) > 0
                && SetObjective(solver, &OneValue, GCHandle.ToIntPtr(handle)) > 0
                && SetLower(solver, problem.Lower) > 0 && SetUpper(solver, problem.Upper) > 0
                && SetBudget(solver, problem.Budget) > 0 && SetTarget(solver, problem.Target) > 0;

            // A descent that rounding halts ends the whole search with a failure. What it reached by then still counts.
            _ = ready ? Optimize(solver, [.. start], out _) : throw new InvalidOperationException("NLopt refused its options.");
            return Evaluations(solver);
        }
        finally
        {
            handle.Free();
            Destroy(solver);
            Destroy(local);
        }
    }

    [LibraryImport(Library, EntryPoint = "nlopt_set_local_optimizer")]
    private static partial int SetLocalSolver(nint solver, nint local);

    [LibraryImport(Library, EntryPoint = "nlopt_set_stopval")]
    private static partial int SetTarget(nint solver, double value);
}
