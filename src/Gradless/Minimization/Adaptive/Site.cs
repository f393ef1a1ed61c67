namespace Gradless;

/// <summary>Where the adaptive method stands: the point, its value, the room around it and the sizes of its variables.</summary>
internal sealed class Site
{
    /// <summary>A variable that nears zero is resolved to no finer a scale than this share of its first size.</summary>
    private const double LeastMagnitude = 0.01;

    private readonly double[] widths;
    private readonly double[] firstSizes;

    /// <summary>Where each variable stood when it was given its first size. Its size grows no faster than it moves from there.</summary>
    private readonly double[] origins;

    public Site(double[] point, double value, double[] lower, double[] upper, double[] sizes)
    {
        (Point, Lower, Upper, firstSizes) = (point, lower, upper, sizes);
        (Start, origins) = ([.. point], [.. point]);
        widths = [.. upper.Zip(lower, (high, low) => high - low)];
        HasBounds = lower.Any(double.IsFinite) || upper.Any(double.IsFinite);
        InverseSizes = new double[point.Length];
        InverseMagnitudes = new double[point.Length];
        MoveTo(point, value);
    }

    public int Dimension => Point.Length;

    public double[] Start { get; }

    public double[] Point { get; }

    /// <summary>The value at <see cref="Point"/>. Under noise it need not be the lowest seen.</summary>
    public double Value { get; set; }

    /// <summary>The user's bounds, or <see cref="Fences"/> inside them.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool HasBounds { get; set; }

    /// <summary>1 over a large change in each variable. These weights say whether a move is too long.</summary>
    public double[] InverseSizes { get; }

    /// <summary>1 over each variable's present magnitude. These weights say whether a move is too short to matter.</summary>
    public double[] InverseMagnitudes { get; }

    /// <summary>The most that any variable has outgrown its first size.</summary>
    public double Growth { get; private set; }

    /// <summary>The largest share of its size by which a move changes a variable.</summary>
    public double ShareOfSize(ReadOnlySpan<double> move) => Vectors.MaxWeighted(move, InverseSizes);

    /// <summary>The same of its magnitude, or of its size where that is less, as for a date or a narrow box.</summary>
    public double ShareOfMagnitude(ReadOnlySpan<double> move) => Math.Max(Vectors.MaxWeighted(move, InverseMagnitudes), ShareOfSize(move));

    public void Resize(int i, double size)
    {
        (firstSizes[i], origins[i]) = (size, Point[i]);
        Weigh(i);
    }

    public void MoveTo(ReadOnlySpan<double> point, double value)
    {
        point.CopyTo(Point);
        Value = value;
        Growth = 0;
        for (int i = 0; i < Point.Length; i++)
        {
            Weigh(i);
        }
    }

    /// <summary>The largest multiple of a change to one variable that keeps it inside its bounds.</summary>
    public double Room(int i, double change) =>
        change == 0 ? double.PositiveInfinity : ((change > 0 ? Upper[i] : Lower[i]) - Point[i]) / change;

    /// <summary>The largest multiple of ±<paramref name="direction"/> that stays inside the bounds.</summary>
    public double Room(ReadOnlySpan<double> direction, double sign)
    {
        double room = double.PositiveInfinity;
        for (int i = 0; HasBounds && i < direction.Length; i++)
        {
            room = Math.Min(room, Room(i, sign * direction[i]));
        }

        return room;
    }

    /// <summary>Writes the point that a step along a direction reaches, held inside the bounds.</summary>
    public void WriteMoved(Span<double> point, double step, ReadOnlySpan<double> direction)
    {
        Vectors.Combine(point, Point, step, direction);
        Confine(point);
    }

    public void Confine(Span<double> point)
    {
        for (int i = 0; HasBounds && i < point.Length; i++)
        {
            point[i] = Confined(i, point[i]);
        }
    }

    public bool Contains(ReadOnlySpan<double> point)
    {
        for (int i = 0; HasBounds && i < point.Length; i++)
        {
            if (Confined(i, point[i]) != point[i])
            {
                return false;
            }
        }

        return true;
    }

    public double Confined(int i, double value) => value < Lower[i] ? Lower[i] : value > Upper[i] ? Upper[i] : value;

    private void Weigh(int i)
    {
        double magnitude = Math.Abs(Point[i]), first = firstSizes[i];
        InverseSizes[i] = 1 / Math.Min(Math.Min(Math.Max(magnitude, first), first + Math.Abs(Point[i] - origins[i])), widths[i]);
        InverseMagnitudes[i] = 1 / Math.Max(magnitude, LeastMagnitude * first);
        Growth = magnitude > Growth * first ? magnitude / first : Growth;
    }
}
