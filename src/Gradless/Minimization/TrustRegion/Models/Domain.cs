namespace Gradless;

/// <summary>
/// Turns steps, which are in units of the variables' sizes, into points that may be evaluated:
/// inside the bounds, on the grid, and within the constraints on the variables alone.
/// </summary>
internal sealed class Domain(DescentProblem problem, double[] sizes)
{
    /// <summary>A difference spans at least this many of a variable's spacings, so that rounding leaves it its direction.</summary>
    public const double LeastSpacings = 4;

    /// <summary>The step of second differences, in sizes: about the fourth root of the precision.</summary>
    public const double CurvatureStep = 1e-4;

    /// <summary>The share by which a positive variable may fall in one step. Near zero, such outputs as 1/x³ defeat any model.</summary>
    private const double MostFall = 0.8;

    private readonly Projection? projection = problem.VariableConstraints is { } limits ? new(problem, limits) : null;

    public int Dimension => problem.Dimension;

    /// <summary>How far each variable may have to move.</summary>
    public ReadOnlySpan<double> Sizes => sizes;

    /// <summary>The least change in a variable that the function can see.</summary>
    public double Spacing(int j, double value) => Math.Max(Rounding.Ulp(value), problem.Grid?.Spacing(j, value) ?? 0);

    /// <summary>The length of a step that changes every variable as the function sees it.</summary>
    public double Resolution(double[] point)
    {
        double resolution = 0;
        for (int j = 0; j < Dimension; j++)
        {
            resolution = Math.Max(resolution, Spacing(j, point[j]) / sizes[j]);
        }

        return resolution;
    }

    /// <summary>The steps within the bounds that change no variable by more than the radius.</summary>
    /// <remarks>
    /// Only exact models earn a radius beyond the usual cap, and they may take a positive variable straight to its bound.
    /// </remarks>
    public StepBox Box(double[] from, double radius)
    {
        var box = new StepBox(new double[Dimension], new double[Dimension]);
        for (int j = 0; j < Dimension; j++)
        {
            // A variable that its bounds keep above zero is a magnitude, such as a thickness.
            double floor = problem.Lower[j] > 0 && radius <= TrustRadius.UsualCap ? -MostFall * from[j] / sizes[j] : -radius;
            box.Lower[j] = Math.Max(Math.Max(-radius, floor), (problem.Lower[j] - from[j]) / sizes[j]);
            box.Upper[j] = Math.Min(radius, (problem.Upper[j] - from[j]) / sizes[j]);
        }

        return box;
    }

    public double[] PointAt(double[] from, ReadOnlySpan<double> step) => Admit(from, WithinBounds(from, step));

    /// <summary>Replaces the modelled values of the constraints on the variables alone, which come last, by their true ones.</summary>
    public void WriteVariableLimits(double[] from, ReadOnlySpan<double> step, Span<double> values) =>
        problem.VariableConstraints?.Function(WithinBounds(from, step), values[problem.Roles.Count..]);

    /// <summary>Does the same for their derivatives, given their values.</summary>
    public void WriteVariableLimits(double[] from, ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        Matrix? exact = projection?.Linearise(WithinBounds(from, step), values[problem.Roles.Count..], sizes);
        for (int j = 0; j < exact?.RowCount && double.IsFinite(Vectors.MaxAbs(exact[j])); j++)
        {
            exact[j].CopyTo(jacobian[j][problem.Roles.Count..]);
        }
    }

    /// <summary>Adds the Hessian of those that have multipliers, by differences. Samples that keep to their boundary cannot show it.</summary>
    public void AddExactHessian(double[] point, double[] multipliers, Matrix hessian)
    {
        double[] weights = multipliers[problem.Roles.Count..], step = new double[Dimension];
        double[]? here = Vectors.MaxAbs(weights) > 0 ? Slopes(point) : null;
        for (int j = 0; here is not null && j < Dimension; j++)
        {
            step[j] = IsOnBound(j, point[j] + (CurvatureStep * sizes[j]), 1) ? -CurvatureStep : CurvatureStep;
            double[] there = Slopes(WithinBounds(point, step));
            for (int k = 0; k < Dimension; k++)
            {
                hessian[j, k] += (there[k] - here[k]) / step[j] / 2;
                hessian[k, j] += (there[k] - here[k]) / step[j] / 2;
            }

            step[j] = 0;
        }

        double[] Slopes(double[] at)
        {
            double[] slopes = new double[Dimension];
            projection!.Linearise(at, problem.VariableConstraints!.ValuesAt(at), sizes).Multiply(weights, slopes);
            return slopes;
        }
    }

    /// <summary>The point at ±step that gets further along it. Either side shows a slope as well as the other.</summary>
    public double[] PointEitherSide(double[] from, double[] step)
    {
        double[] ahead = PointAt(from, step);
        double reached = ShareTaken(from, ahead, step);
        double[] behind = TrustRadius.Reaches(reached, 1) ? ahead : PointAt(from, [.. step.Select(entry => -entry)]);
        return -ShareTaken(from, behind, step) > reached ? behind : ahead;
    }

    public double[] StepBetween(double[] from, double[] to)
    {
        double[] step = new double[Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            step[j] = (to[j] - from[j]) / sizes[j];
        }

        return step;
    }

    public double Distance(double[] from, double[] to)
    {
        double square = 0;
        for (int j = 0; j < from.Length; j++)
        {
            double change = (to[j] - from[j]) / sizes[j];
            square += change * change;
        }

        return Math.Sqrt(square);
    }

    /// <inheritdoc cref="Projection.Enter"/>
    public (double[] Point, bool HasRoom)? Enter(double[] start) => projection?.Enter(start, sizes);

    /// <summary>Whether a step can be taken whole, or all but.</summary>
    public bool Allows(double[] from, double[] step) => TrustRadius.Reaches(ShareTaken(from, PointAt(from, step), step), 1);

    /// <summary>Whether a tenth of a short step can be taken, one way or the other.</summary>
    public bool HasRoomAlong(double[] from, double[] direction)
    {
        double[]? step = projection is null ? null : Vectors.Times(Math.Max(1e-5, LeastSpacings * Resolution(from)), direction);
        return step is null || 10 * Math.Abs(ShareTaken(from, PointEitherSide(from, step), step)) > 1;
    }

    /// <summary>The share of a step by which a point lies along it.</summary>
    public double ShareTaken(double[] from, double[] to, double[] step) => Vectors.Dot(StepBetween(from, to), step) / Vectors.Dot(step, step);

    /// <summary>Whether a variable is on the bound that a change of this sign runs into, as nearly as the function can see.</summary>
    public bool IsOnBound(int j, double value, double sign) =>
        (sign > 0 ? problem.Upper[j] - value : value - problem.Lower[j]) <= (problem.Grid?.Spacing(j, value) ?? 0);

    public bool IsNearBound(int j, double value, double distance) =>
        Math.Min(problem.Upper[j] - value, value - problem.Lower[j]) <= distance * sizes[j];

    public bool Contains(double[] point) =>
        Enumerable.Range(0, Dimension).All(j => point[j] >= problem.Lower[j] && point[j] <= problem.Upper[j]);

    private double[] WithinBounds(double[] from, ReadOnlySpan<double> step)
    {
        double[] point = new double[Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            // A step that ends on a bound must give the bound itself, which rounding would miss.
            point[j] = step[j] <= (problem.Lower[j] - from[j]) / sizes[j] ? problem.Lower[j]
                : step[j] >= (problem.Upper[j] - from[j]) / sizes[j] ? problem.Upper[j]
                : from[j] + (step[j] * sizes[j]);
        }

        return point;
    }

    /// <summary>The nearest point that may be evaluated.</summary>
    public double[] Admit(double[] from, double[] point)
    {
        for (int j = 0; j < Dimension; j++)
        {
            point[j] = double.IsFinite(point[j]) ? Math.Clamp(point[j], problem.Lower[j], problem.Upper[j]) : from[j];
            point[j] = problem.Grid?.Round(j, point[j]) ?? point[j];
        }

        return projection?.Project(point, from, sizes) ?? point;
    }
}
