using System.Runtime.InteropServices;

namespace Gradless.Problems;

/// <summary>NLopt's solvers, through Debian's libnlopt0. Each returns the evaluations that it made.</summary>
public static unsafe partial class Nlopt
{
    private const string Library = "libnlopt.so.0";

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    public static int Newuoa(Objective function, double[] start, int budget)
    {
        nint solver = Create(AlgorithmFromName("LN_NEWUOA"), (uint)start.Length);
        GCHandle handle = GCHandle.Alloc(function);
        try
        {
            bool ran = SetObjective(solver, &OneValue, GCHandle.ToIntPtr(handle)) > 0 && SetBudget(solver, budget) > 0
                && SetPointTolerance(solver, 1e-8) > 0 && Optimize(solver, [.. start], out _) > 0;
            return ran ? Evaluations(solver) : throw new InvalidOperationException("NLopt failed.");
        }
        finally
        {
            handle.Free();
            Destroy(solver);
        }
    }

    /// <summary>The problem has one term, then its inequalities, each with an upper limit alone, and then its equalities.</summary>
    public static int Cobyla(VectorProblem problem, int budget) => Constrained("LN_COBYLA", problem, budget);

    /// <summary>As <see cref="Cobyla"/>, with gradients by forward differences.</summary>
    public static int Slsqp(VectorProblem problem, int budget) => Constrained("LD_SLSQP", problem, budget);

    private static int Constrained(string algorithm, VectorProblem problem, int budget)
    {
        nint solver = Create(AlgorithmFromName(algorithm), (uint)problem.Dimension);
        var outputs = new Outputs(problem);
        GCHandle handle = GCHandle.Alloc(outputs);
        try
        {
            nint data = GCHandle.ToIntPtr(handle);
            uint equalities = (uint)problem.Limits.Count(limit => limit.Lower == limit.Upper);
            bool ready = SetObjective(solver, &FirstOutput, data) > 0 && SetBudget(solver, budget) > 0
                && SetPointTolerance(solver, 1e-12) > 0
                && AddInequalities(solver, (uint)problem.Limits.Length - equalities, &Inequalities, data, null) > 0
                && AddEqualities(solver, equalities, &Equalities, data, null) > 0
                && (problem.Lower is null || SetLower(solver, problem.Lower) > 0)
                && (problem.Upper is null || SetUpper(solver, problem.Upper) > 0);

            // These solvers often end by reporting a failure. What they reached by then still counts.
            _ = ready ? Optimize(solver, [.. problem.Start], out _) : 0;
            return outputs.Evaluations;
        }
        finally
        {
            handle.Free();
            Destroy(solver);
        }
    }

    private static T Target<T>(nint data) => (T)GCHandle.FromIntPtr(data).Target!;

    [UnmanagedCallersOnly]
    private static double OneValue(uint n, double* x, double* gradient, nint data) => Target<Objective>(data)(new(x, (int)n));

    [UnmanagedCallersOnly]
    private static double FirstOutput(uint n, double* x, double* gradient, nint data)
    {
        double value;
        Target<Outputs>(data).Write(0..1, new(x, (int)n), &value, gradient);
        return value;
    }

    [UnmanagedCallersOnly]
    private static void Inequalities(uint m, double* values, uint n, double* x, double* jacobian, nint data) =>
        Target<Outputs>(data).Write(1..(1 + (int)m), new(x, (int)n), values, jacobian);

    [UnmanagedCallersOnly]
    private static void Equalities(uint m, double* values, uint n, double* x, double* jacobian, nint data) =>
        Target<Outputs>(data).Write(^(int)m.., new(x, (int)n), values, jacobian);

    [LibraryImport(Library, EntryPoint = "nlopt_algorithm_from_string", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AlgorithmFromName(string name);

    [LibraryImport(Library, EntryPoint = "nlopt_create")]
    private static partial nint Create(int algorithm, uint n);

    [LibraryImport(Library, EntryPoint = "nlopt_destroy")]
    private static partial void Destroy(nint solver);

    [LibraryImport(Library, EntryPoint = "nlopt_set_min_objective")]
    private static partial int SetObjective(
        nint solver, delegate* unmanaged<uint, double*, double*, nint, double> function, nint data);

    [LibraryImport(Library, EntryPoint = "nlopt_set_maxeval")]
    private static partial int SetBudget(nint solver, int budget);

    [LibraryImport(Library, EntryPoint = "nlopt_set_xtol_rel")]
    private static partial int SetPointTolerance(nint solver, double tolerance);

    [LibraryImport(Library, EntryPoint = "nlopt_optimize")]
    private static partial int Optimize(nint solver, [In, Out] double[] point, out double value);

    [LibraryImport(Library, EntryPoint = "nlopt_get_numevals")]
    private static partial int Evaluations(nint solver);

    [LibraryImport(Library, EntryPoint = "nlopt_set_lower_bounds")]
    private static partial int SetLower(nint solver, [In] double[] bounds);

    [LibraryImport(Library, EntryPoint = "nlopt_set_upper_bounds")]
    private static partial int SetUpper(nint solver, [In] double[] bounds);

    [LibraryImport(Library, EntryPoint = "nlopt_add_inequality_mconstraint")]
    private static partial int AddInequalities(
        nint solver, uint m, delegate* unmanaged<uint, double*, uint, double*, double*, nint, void> function,
        nint data, double* tolerances);

    [LibraryImport(Library, EntryPoint = "nlopt_add_equality_mconstraint")]
    private static partial int AddEqualities(
        nint solver, uint m, delegate* unmanaged<uint, double*, uint, double*, double*, nint, void> function,
        nint data, double* tolerances);

    /// <summary>NLopt asks for the objective and the constraints apart. One evaluation of each point serves them all.</summary>
    private sealed class Outputs(VectorProblem problem)
    {
        private readonly double[] values = new double[problem.Outputs];
        private double[] point = [];
        private double[][]? columns;

        public int Evaluations { get; private set; }

        public void Write(Range rows, ReadOnlySpan<double> x, double* results, double* jacobian)
        {
            if (!x.SequenceEqual(point))
            {
                (point, columns) = (x.ToArray(), null);
                problem.Function(x, values);
                Evaluations++;
            }

            if (jacobian != null && columns is null)
            {
                columns = Jacobians.Forward(problem, point, values);
                Evaluations += x.Length;
            }

            (int first, int count) = rows.GetOffsetAndLength(values.Length);
            for (int row = 0, k = first; row < count; row++, k++)
            {
                results[row] = values[k] - (k == 0 ? 0 : problem.Limits[k - 1].Upper);
                for (int i = 0; jacobian != null && i < x.Length; i++)
                {
                    jacobian[(row * x.Length) + i] = columns![i][k];
                }
            }
        }
    }
}
