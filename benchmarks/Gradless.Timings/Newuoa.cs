using System.Runtime.InteropServices;

namespace Gradless.Timings;

/// <summary>NLopt's NEWUOA on the extended Rosenbrock function, through Debian's libnlopt0.</summary>
internal static unsafe partial class Newuoa
{
    private const string Library = "libnlopt.so.0";

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    /// <summary>Returns the evaluations made.</summary>
    public static int Minimize(double[] start, int budget)
    {
        nint solver = Create(AlgorithmFromName("LN_NEWUOA"), (uint)start.Length);
        try
        {
            bool ran = SetObjective(solver, &Evaluate, 0) > 0 && SetBudget(solver, budget) > 0 && SetPointTolerance(solver, 1e-8) > 0 && Optimize(solver, [.. start], out _) > 0;
            return ran ? Evaluations(solver) : throw new InvalidOperationException("NLopt failed.");
        }
        finally
        {
            Destroy(solver);
        }
    }

    [UnmanagedCallersOnly]
    private static double Evaluate(uint n, double* x, double* gradient, nint data) => Rosenbrock.Value(new ReadOnlySpan<double>(x, (int)n));

    [LibraryImport(Library, EntryPoint = "nlopt_algorithm_from_string", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AlgorithmFromName(string name);

    [LibraryImport(Library, EntryPoint = "nlopt_create")]
    private static partial nint Create(int algorithm, uint n);

    [LibraryImport(Library, EntryPoint = "nlopt_destroy")]
    private static partial void Destroy(nint solver);

    [LibraryImport(Library, EntryPoint = "nlopt_set_min_objective")]
    private static partial int SetObjective(nint solver, delegate* unmanaged<uint, double*, double*, nint, double> function, nint data);

    [LibraryImport(Library, EntryPoint = "nlopt_set_maxeval")]
    private static partial int SetBudget(nint solver, int budget);

    [LibraryImport(Library, EntryPoint = "nlopt_set_xtol_rel")]
    private static partial int SetPointTolerance(nint solver, double tolerance);

    [LibraryImport(Library, EntryPoint = "nlopt_optimize")]
    private static partial int Optimize(nint solver, [In, Out] double[] point, out double value);

    [LibraryImport(Library, EntryPoint = "nlopt_get_numevals")]
    private static partial int Evaluations(nint solver);
}
