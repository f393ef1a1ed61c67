namespace Gradless;

/// <summary>
/// Moves a point to the nearest that meets the limits on the variables alone. Their function is cheap, so this costs no evaluation.
/// </summary>
internal sealed class Projection(DescentProblem problem, VariableConstraints constraints)
{
    private const int MostIterations = 12, MostBisections = 40;

    /// <summary>The step of the differences that linearise the limits, as a share of each size: about the root of the precision.</summary>
    private const double DifferenceStep = 1e-7;

    /// <summary>How far inside a limit the first iteration aims, in sizes. Each further one aims four times as far.</summary>
    private const double FirstMargin = 1e-14;

    private readonly Limit[] limits = constraints.Limits;
    private readonly QuadraticProgram program = new();
    private readonly Cholesky identity = new();
    private readonly Matrix jacobian = new();

    /// <summary>
    /// If Newton's method finds no such point, it is one on the way back to <paramref name="from"/>, should that meet them.
    /// </summary>
    public double[] Project(double[] point, double[] from, double[] sizes)
    {
        double[]? moved = point;
        for (int iteration = 0; moved is not null && iteration < MostIterations; iteration++)
        {
            if (constraints.AreMetAt(moved))
            {
                return moved;
            }

            moved = NewtonStep(moved, sizes, Math.ScaleB(FirstMargin, 2 * iteration));
        }

        return constraints.AreMetAt(from) ? Bisect(from, point) : point;
    }

    private double[] Bisect(double[] inside, double[] outside)
    {
        for (int bisection = 0; bisection < MostBisections; bisection++)
        {
            double[] middle = [.. inside.Select((value, j) => OnGrid(j, value + ((outside[j] - value) / 2)))];
            (inside, outside) = constraints.AreMetAt(middle) ? (middle, outside) : (inside, middle);
        }

        return inside;
    }

    /// <summary>The shortest step that meets the linearised limits and the bounds, or null if there is none.</summary>
    private double[]? NewtonStep(double[] point, double[] sizes, double margin)
    {
        int dimension = point.Length;
        double[] values = new double[limits.Length];
        constraints.Function(point, values);
        Linearise(point, values, sizes);
        program.Reset(dimension);
        for (int j = 0; j < dimension; j++)
        {
            AddRow((problem.Upper[j] - point[j]) / sizes[j], j, 1);
            AddRow((point[j] - problem.Lower[j]) / sizes[j], j, -1);
        }

        double[] margins = [.. point.Select((value, j) => margin + ((problem.Grid?.Spacing(j, value) ?? 0) / 2 / sizes[j]))];
        for (int i = 0; i < limits.Length; i++)
        {
            double[] normal = [.. Enumerable.Range(0, dimension).Select(j => jacobian[j, i])];
            double inset = normal.Zip(margins, (slope, share) => Math.Abs(slope) * share).Sum();
            AddRow(limits[i].Upper - values[i] - inset, normal, 1);
            AddRow(values[i] - limits[i].Lower - inset, normal, -1);
        }

        identity.TryFactor(new Matrix(dimension, dimension), shift: 1);
        if (!double.IsFinite(Vectors.MaxAbs(jacobian.Entries)) || !program.Solve(identity, new double[dimension]))
        {
            return null;
        }

        double[] step = program.Solution.ToArray();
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
