namespace Gradless;

/// <summary>
/// Turns steps, which are in units of the variables' sizes, into points that may be evaluated:
/// inside the bounds, on the grid, and within the limits on the variables alone.
/// </summary>
internal sealed class Domain(DescentProblem problem)
{
    /// <summary>A difference spans at least this many of a variable's spacings, so that rounding leaves it its direction.</summary>
    public const double LeastSpacings = 4;

    /// <summary>The least share of its value that a variable keeps as its size, so that doubles still resolve a step.</summary>
    private const double LeastShareOfValue = 1e-9;

    /// <summary>The share by which a positive variable may fall in one step. Near zero, such outputs as 1/x³ defeat any model.</summary>
    private const double MostFall = 0.8;

    private readonly double[] baseSizes = [.. problem.Sizes], anchor = [.. problem.Start.Point];
    private readonly Projection? projection = problem.VariableConstraints is { } limits ? new(problem, limits) : null;

    public int Dimension => problem.Dimension;

    /// <summary>How far each variable may have to move.</summary>
    public double[] Sizes { get; } = [.. problem.Sizes];

    /// <summary>Gives a variable a new size at this value.</summary>
    public void Resize(int j, double size, double value)
    {
        Sizes[j] = baseSizes[j] = Math.Min(Math.Max(size, Math.Max(LeastShareOfValue * Math.Abs(value), 1e-300)), Width(j));
        anchor[j] = value;
    }

    /// <summary>Doubles the size of each variable that a good step moved as far as it could, but not beyond its value.</summary>
    public void Widen(double[] from, double[] to)
    {
        for (int j = 0; j < Dimension; j++)
        {
            if (TrustRadius.Reaches(Math.Abs(to[j] - from[j]) / Sizes[j], TrustRadius.UsualCap) && 2 * Sizes[j] <= Math.Abs(to[j]))
            {
                Resize(j, 2 * Sizes[j], to[j]);
            }
        }
    }

    /// <summary>A size grows by as much as its variable has, so a variable that rises through decades moves by a steady factor.</summary>
    public void Follow(double[] point)
    {
        for (int j = 0; j < Dimension; j++)
        {
            Sizes[j] = Math.Min(baseSizes[j] + Math.Max(0, Math.Abs(point[j]) - Math.Abs(anchor[j])), Width(j));
        }
    }

    /// <summary>The least change in a variable that the function can see.</summary>
    public double Spacing(int j, double value) => Math.Max(Rounding.Ulp(value), problem.Grid?.Spacing(j, value) ?? 0);

    /// <summary>The length of a step that changes every variable as the function sees it.</summary>
    public double Resolution(double[] point)
    {
        double resolution = 0;
        for (int j = 0; j < Dimension; j++)
        {
            resolution = Math.Max(resolution, Spacing(j, point[j]) / Sizes[j]);
        }

        return resolution;
    }

    /// <summary>The steps within the bounds that change no variable by more than the radius.</summary>
    /// <remarks>
    /// Only exact models earn a radius beyond the usual cap, and they may take a positive variable straight to its bound.
    /// </remarks>
    public void WriteBox(double[] from, double radius, Span<double> lower, Span<double> upper)
    {
        for (int j = 0; j < Dimension; j++)
        {
            lower[j] = Math.Max(-radius, (problem.Lower[j] - from[j]) / Sizes[j]);
            lower[j] = IsPositive(j) && radius <= TrustRadius.UsualCap ? Math.Max(lower[j], -MostFall * from[j] / Sizes[j]) : lower[j];
            upper[j] = Math.Min(radius, (problem.Upper[j] - from[j]) / Sizes[j]);
        }
    }

    public double[] PointAt(double[] from, ReadOnlySpan<double> step) => Admit(from, WithinBounds(from, step));

    /// <summary>Replaces the modelled values of the limits on the variables alone, which come last, by their true ones.</summary>
    public void WriteVariableLimits(double[] from, ReadOnlySpan<double> step, Span<double> values) =>
        problem.VariableConstraints?.Function(WithinBounds(from, step), values[problem.Roles.Count..]);

    /// <summary>Does the same for their derivatives, given their values.</summary>
    public void WriteVariableLimits(double[] from, ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        Matrix? exact = projection?.Linearise(WithinBounds(from, step), values[problem.Roles.Count..], Sizes);
        for (int j = 0; j < exact?.RowCount && double.IsFinite(Vectors.MaxAbs(exact[j])); j++)
        {
            exact[j].CopyTo(jacobian[j][problem.Roles.Count..]);
        }
    }

    /// <summary>The point with one variable changed, or the nearest that may be evaluated.</summary>
    public double[] PointWith(double[] from, int j, double value)
    {
        double[] point = [.. from];
        point[j] = value;
        return Admit(from, point);
    }

    /// <summary>The point at ±step that gets further along it. Either side shows a slope as well as the other.</summary>
    public double[] PointEitherSide(double[] from, double[] step)
    {
        double[] ahead = PointAt(from, step);
        double reached = Vectors.Dot(StepBetween(from, ahead), step);
        if (TrustRadius.Reaches(reached, Vectors.Dot(step, step)))
        {
            return ahead;
        }

        double[] behind = PointAt(from, [.. step.Select(entry => -entry)]);
        return -Vectors.Dot(StepBetween(from, behind), step) > reached ? behind : ahead;
    }

    public double[] StepBetween(double[] from, double[] to)
    {
        double[] step = new double[Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            step[j] = (to[j] - from[j]) / Sizes[j];
        }

        return step;
    }

    public double Distance(double[] from, double[] to)
    {
        double square = 0;
        for (int j = 0; j < from.Length; j++)
        {
            double change = (to[j] - from[j]) / Sizes[j];
            square += change * change;
        }

        return Math.Sqrt(square);
    }

    public bool Contains(double[] point) =>
        Enumerable.Range(0, Dimension).All(j => point[j] >= problem.Lower[j] && point[j] <= problem.Upper[j]);

    /// <summary>Whether its bounds keep a variable above zero. It is then a magnitude, such as a thickness, and its own size.</summary>
    public bool IsPositive(int j) => problem.Lower[j] > 0;

    private double Width(int j) => problem.Upper[j] - problem.Lower[j];

    private double[] WithinBounds(double[] from, ReadOnlySpan<double> step)
    {
        double[] point = new double[Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            // A step that ends on a bound must give the bound itself, which rounding would miss.
            point[j] = step[j] <= (problem.Lower[j] - from[j]) / Sizes[j] ? problem.Lower[j]
                : step[j] >= (problem.Upper[j] - from[j]) / Sizes[j] ? problem.Upper[j]
                : from[j] + (step[j] * Sizes[j]);
        }

        return point;
    }

    private double[] Admit(double[] from, double[] point)
    {
        for (int j = 0; j < Dimension; j++)
        {
            point[j] = double.IsFinite(point[j]) ? Math.Clamp(point[j], problem.Lower[j], problem.Upper[j]) : from[j];
            point[j] = problem.Grid?.Round(j, point[j]) ?? point[j];
        }

        return projection?.Project(point, from, Sizes) ?? point;
    }
}
