namespace Gradless;

/// <summary>
/// Moves a point to the nearest that meets the constraints on the variables alone. Their function is cheap, so this costs no evaluation.
/// </summary>
internal sealed class Projection(DescentProblem problem, VariableConstraints constraints)
{
    /// <summary>Newton's method may halve its way through many decades before it converges.</summary>
    private const int MostIterations = 60;

    /// <summary>The step of the differences that linearise the constraints, as a share of each size: about the root of the precision.</summary>
    private const double DifferenceStep = 1e-7;

    /// <summary>Constraints leave room if a point lies inside them all by this share of their terms.</summary>
    private const double LeastRoom = 1e-10;

    /// <summary>How far inside a limit the first iteration aims, as a share of its terms. Each further one aims twice as far.</summary>
    private const double FirstMargin = 1e-14;

    private readonly Limit[] limits = constraints.Limits;
    private readonly QuadraticProgram program = new();
    private readonly Cholesky identity = new();
    private readonly Matrix jacobian = new();

    /// <summary>
    /// The guard on what is evaluated, once <paramref name="from"/> meets the constraints.
    /// If Newton's method finds no such point, it is one on the way back there.
    /// </summary>
    public double[] Project(double[] point, double[] from, double[] sizes) =>
        constraints.AreMetAt(point) || !constraints.AreMetAt(from) ? point : Search(point, sizes, null) ?? Bisect(from, point);

    /// <summary>A point near the start that meets the constraints, if need be only as equalities are met; or null.</summary>
    public (double[] Point, bool HasRoom)? Enter(double[] start, double[] sizes) =>
        Search(start, sizes, LeastRoom) is { } inside ? (constraints.AreMetAt(start) ? start : inside, true)
        : Search(start, sizes, -LeastRoom) is { } on ? (on, false)
        : null;

    /// <param name="point">Where to begin.</param>
    /// <param name="sizes">The variables' sizes.</param>
    /// <param name="room">The share of its terms by which each constraint must be met, or may be missed; null for its own tolerance.</param>
    private double[]? Search(double[] point, double[] sizes, double? room)
    {
        double[] origin = point;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double[] at = point, values = constraints.ValuesAt(at), units = [.. sizes.Select((size, j) => size + Math.Abs(at[j] - origin[j]))];
            Linearise(at, values, units);
            double[][] normals = [.. limits.Select((_, i) => Enumerable.Range(0, at.Length).Select(j => jacobian[j, i]).ToArray())];
            double[] terms = [.. normals.Select(normal => normal.Select((slope, j) => Math.Abs(slope * at[j]) / units[j]).Sum())];
            bool isMet = room is not { } share ? constraints.AreMetAt(at)
                : limits.Select((limit, i) => Math.Min(limit.Upper - values[i], values[i] - limit.Lower) >= share * (share < 0 ? terms[i] : Vectors.Norm(normals[i]))).All(met => met);
            double margin = Math.ScaleB(FirstMargin, Math.Min(iteration, 20));
            double[] insets =
            [
                .. normals.Select((normal, i) => room is { } share ? (share < 0 ? share * terms[i] / 2 : 2 * share * Vectors.Norm(normal))
                    : constraints.Tolerances[i] > 0 ? -constraints.Tolerances[i] / 4
                    : (margin * (terms[i] > 0 ? terms[i] : Vectors.Norm(normal))) + normal.Select((slope, j) => Math.Abs(slope) * (problem.Grid?.Spacing(j, at[j]) ?? 0) / 2 / units[j]).Sum()),
            ];
            if (isMet || NewtonStep(at, units, normals, values, insets) is not { } next)
            {
                return isMet ? at : null;
            }

            point = next;
        }

        return null;
    }

    private double[] Bisect(double[] inside, double[] outside)
    {
        for (int bisection = 0; bisection < MostIterations; bisection++)
        {
            double[] middle = [.. inside.Select((value, j) => OnGrid(j, value + ((outside[j] - value) / 2)))];
            (inside, outside) = constraints.AreMetAt(middle) ? (middle, outside) : (inside, middle);
        }

        return inside;
    }

    /// <summary>The shortest step that meets the linearised limits and the bounds, or null if there is none.</summary>
    private double[]? NewtonStep(double[] point, double[] sizes, double[][] normals, double[] values, double[] insets)
    {
        int dimension = point.Length;
        program.Reset(dimension);
        for (int j = 0; j < dimension; j++)
        {
            AddRow((problem.Upper[j] - point[j]) / sizes[j], j, 1);
            AddRow((point[j] - problem.Lower[j]) / sizes[j], j, -1);
        }

        for (int i = 0; i < limits.Length; i++)
        {
            AddRow(limits[i].Upper - values[i] - insets[i], normals[i], 1);
            AddRow(values[i] - limits[i].Lower - insets[i], normals[i], -1);
        }

        identity.TryFactor(new Matrix(dimension, dimension), shift: 1);
        if (!double.IsFinite(Vectors.MaxAbs(jacobian.Entries)) || !program.Solve(identity, new double[dimension]))
        {
            return null;
        }

        // A step far longer than any one constraint asks for follows a wedge that only the differences' errors have opened.
        double[] step = program.Solution.ToArray();
        double needed = limits.Select((limit, i) => (Math.Abs(limit.Excess(values[i])) + Math.Abs(insets[i])) / Math.Max(Vectors.Norm(normals[i]), 1e-300)).Max();
        if (Vectors.Norm(step) * Math.Sqrt(DifferenceStep) > needed)
        {
            return null;
        }

        return [.. point.Select((value, j) => OnGrid(j, Math.Clamp(value + (step[j] * sizes[j]), problem.Lower[j], problem.Upper[j])))];
    }

    /// <summary>Row j holds the limits' derivatives by variable j, in units of its size.</summary>
    public Matrix Linearise(double[] point, ReadOnlySpan<double> values, double[] sizes)
    {
        jacobian.Reset(point.Length, limits.Length);
        double[] moved = [.. point];
        for (int j = 0; j < point.Length; j++)
        {
            double step = Math.Max(DifferenceStep * sizes[j], 4 * Rounding.Ulp(point[j]));
            moved[j] += point[j] + step <= problem.Upper[j] ? step : -step;
            constraints.Function(moved, jacobian[j]);
            Vectors.AddScaled(jacobian[j], -1, values);
            Vectors.Scale(jacobian[j], sizes[j] / (moved[j] - point[j]));
            moved[j] = point[j];
        }

        return jacobian;
    }

    private void AddRow(double bound, int variable, int sign)
    {
        if (double.IsFinite(bound))
        {
            program.AddRow(bound)[variable] = sign;
        }
    }

    private void AddRow(double bound, double[] normal, int sign)
    {
        if (double.IsFinite(bound))
        {
            Vectors.AddScaled(program.AddRow(bound), sign, normal);
        }
    }

    private double OnGrid(int j, double value) => problem.Grid?.Round(j, value) ?? value;
}
