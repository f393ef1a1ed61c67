namespace Gradless;

/// <summary>The space around one point, in steps: a number's change over its size, and a choice's change of coordinates.</summary>
internal sealed class Region
{
    /// <summary>A size spans at least this many of its variable's steps.</summary>
    private const double SpacingsInSize = 2;

    /// <summary>The frame moves each variable by this share of its size, or else to its next value.</summary>
    private const double FrameStep = 0.05;

    /// <summary>Steps of round lengths would give outputs with few digits, which a later descent would take to be rounded.</summary>
    private const double Unround = Math.PI / 3.15;

    /// <summary>Values are fine if they are no further apart than this share of their size.</summary>
    private const double Fine = 1e-3;

    private readonly MixedSpace space;

    public Region(MixedSpace space, double[] centre)
    {
        (this.space, Centre) = (space, centre);
        Sizes = [.. centre.Select(SizeOf)];
    }

    public double[] Centre { get; }

    public double[] Sizes { get; }

    /// <summary>Whether the values lie so close here that an ordinary descent may take every variable to be continuous.</summary>
    public bool IsAllFine => Array.TrueForAll(space.Discrete, i => SpacingOf(i) <= Fine);

    /// <summary>The shortest step that changes a discrete value.</summary>
    public double Resolution => space.Discrete.Select(SpacingOf).Append(1).Min();

    private DescentProblem Problem => space.Problem;

    /// <summary>For each coordinate, the step at which its variable is zero; NaN if it can have no logarithm.</summary>
    public double[] Origins()
    {
        double[] origins = [.. Enumerable.Repeat(double.NaN, space.Dimension)];
        foreach (int i in Enumerable.Range(0, Centre.Length).Where(i => !space.IsChoice(i) && Centre[i] != 0 && !IsSigned(i)))
        {
            origins[space.OffsetOf(i)] = -Centre[i] / Sizes[i];
        }

        return origins;
    }

    public double[] StepTo(double[] point)
    {
        double[] step = new double[space.Dimension];
        for (int i = 0; i < point.Length; i++)
        {
            if (space.IsChoice(i))
            {
                RowStep(i, point[i]).CopyTo(step, space.OffsetOf(i));
            }
            else
            {
                step[space.OffsetOf(i)] = (point[i] - Centre[i]) / Sizes[i];
            }
        }

        return step;
    }

    /// <summary>The point with some discrete values, and the continuous part of a step.</summary>
    public double[] PointAt(double[] values, double[] step)
    {
        double[] point = [.. Centre];
        foreach (int i in space.Continuous)
        {
            // A step to a bound must land on it, though rounding may leave it a little short.
            double moved = Centre[i] + (Sizes[i] * step[space.OffsetOf(i)]), near = 1e-12 * Sizes[i];
            point[i] = moved < Problem.Lower[i] + near ? Problem.Lower[i] : moved > Problem.Upper[i] - near ? Problem.Upper[i] : moved;
        }

        for (int k = 0; k < values.Length; k++)
        {
            point[space.Discrete[k]] = values[k];
        }

        return space.Round(point);
    }

    /// <summary>The least radius that reaches from one point to another.</summary>
    public double Distance(double[] from, double[] to) => Enumerable.Range(0, from.Length).Max(i =>
        space.IsChoice(i) ? MixedSpace.Distance(space.Row(i, from[i]), space.Row(i, to[i]))
        : Math.Abs(to[i] - from[i]) / SizeOf(from[i], i) * (space.IsPositive(i) && to[i] < from[i] ? from[i] / to[i] : 1));

    /// <summary>The steps that keep a point's discrete values, and move its continuous ones within a radius.</summary>
    public StepBox BoxAround(double[] point, double radius)
    {
        double[] low = StepTo(point), high = [.. low];
        foreach (int i in space.Continuous)
        {
            (double least, double most) = Interval(i, point[i], Unround * radius);
            (low[space.OffsetOf(i)], high[space.OffsetOf(i)]) = ((least - Centre[i]) / Sizes[i], (most - Centre[i]) / Sizes[i]);
        }

        return new(low, high);
    }

    /// <summary>Each discrete variable's values within a radius, and always those within some places of the centre's.</summary>
    public ValueSet[] SetsWithin(double radius, int places) => Array.ConvertAll<int, ValueSet>(space.Discrete, i =>
    {
        ValueRange range = space.Allowed[i]!;
        if (space.IsChoice(i))
        {
            int least = places * space.Neighbours(i, Centre[i]).Count();
            var rows = space.RowsAround(i, Centre[i]).Prepend(Centre[i]).Select(value => (value, Step: RowStep(i, value)));
            return new RowSet(space.OffsetOf(i), [.. rows.TakeWhile((row, rank) => rank <= least || Vectors.Norm(row.Step) <= radius)]);
        }

        (double low, double high) = Interval(i, Centre[i], radius);
        long here = range.IndexOf(Centre[i]);
        long first = Math.Clamp(here - places, 0, range.IndexOf(low));
        long last = Math.Clamp(here + places, range.IndexOf(high), range.Count - 1);
        return new OrderedSet(space.OffsetOf(i), range, first, last, Centre[i], Sizes[i]);
    });

    /// <summary>Points that differ from the centre in one variable, and together show every slope. Each side gives other points.</summary>
    public IEnumerable<double[]> Frame(int variable, int side)
    {
        if (space.IsChoice(variable))
        {
            return SpanningRows(variable, side).Select(value => With(variable, value));
        }

        double[][] points =
            [.. ((int[])[1, -1]).Select(sign => With(variable, Moved(variable, sign))).Where(point => point[variable] != Centre[variable])];
        return points.Skip(side).Take(1);
    }

    /// <summary>Whether the user has said that a variable may take either sign. With no lower bound, the samples decide.</summary>
    private bool IsSigned(int variable) => Problem.Lower[variable] is < 0 and > double.NegativeInfinity && Problem.Upper[variable] > 0;

    private double SpacingOf(int variable) => space.IsChoice(variable) ? 1 : space.Spacing(variable, Centre[variable]) / Sizes[variable];

    private double[] With(int variable, double value)
    {
        double[] point = [.. Centre];
        point[variable] = value;
        return space.Round(point);
    }

    private double Moved(int i, int sign)
    {
        double moved =
            Centre[i] + (sign * Math.Max(Unround * FrameStep * Sizes[i], space.Allowed[i] is null ? space.Spacing(i, Centre[i]) : 0));
        return space.Allowed[i] is { } range && range.Round(moved) == Centre[i]
            ? range[Math.Clamp(range.IndexOf(moved) + sign, 0, range.Count - 1)]
            : moved;
    }

    /// <summary>Takes in turn the row that goes furthest in a new direction for its distance, as pivoted Gram–Schmidt does.</summary>
    private IEnumerable<double> SpanningRows(int i, int side)
    {
        var rows = space.RowsAround(i, Centre[i]).Skip(side * space.Row(i, 0).Length)
            .Select(value => (Value: value, Left: RowStep(i, value), Length: Vectors.Norm(RowStep(i, value)))).ToList();
        for (int taken = 0; taken < space.Row(i, 0).Length && rows.Count > 0; taken++)
        {
            var best = rows.MaxBy(row => Vectors.Norm(row.Left) / ((row.Length * row.Length) + (4 * FrameStep * FrameStep)));
            rows.Remove(best);
            yield return best.Value;
            double square = Math.Max(Vectors.Dot(best.Left, best.Left), 1e-300);
            rows.ForEach(row => Vectors.AddScaled(row.Left, -Vectors.Dot(row.Left, best.Left) / square, best.Left));
        }
    }

    private double[] RowStep(int i, double value)
    {
        double[] step = [.. space.Row(i, value)];
        Vectors.AddScaled(step, -1, space.Row(i, Centre[i]));
        return step;
    }

    /// <summary>A variable that its bounds keep positive may fall by the factor by which it may rise.</summary>
    private (double Low, double High) Interval(int i, double value, double radius)
    {
        double reach = radius * SizeOf(value, i), low = space.IsPositive(i) ? value / (1 + (reach / value)) : value - reach;
        return (Math.Max(low, Problem.Lower[i]), Math.Min(value + reach, Problem.Upper[i]));
    }

    /// <summary>
    /// A size that was stated holds. Otherwise a positive variable is its own size, and any other may grow from its first size.
    /// </summary>
    private double SizeOf(double value, int i)
    {
        (double first, double start) = (Problem.Sizes[i], Math.Abs(Problem.Start.Point[i]));
        bool isStated = first != start && start != 0 && first != Problem.Upper[i] - Problem.Lower[i];
        double size = isStated ? first : space.IsPositive(i) ? value : Math.Max(Math.Abs(value), first);
        return Math.Min(Math.Max(size, SpacingsInSize * space.Spacing(i, value)), Problem.Upper[i] - Problem.Lower[i]);
    }
}
