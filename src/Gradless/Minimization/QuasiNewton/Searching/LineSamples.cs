namespace Gradless;

/// <summary>The points that a line search has tried, in order of step from step 0. A failed one has the value NaN.</summary>
internal sealed class LineSamples
{
    private readonly List<LinePoint> points = new(16);
    private readonly NewtonPolynomial polynomial = new();
    private double slopeAtZero;
    private int chosen;

    /// <summary>The lowest point, unless <see cref="Choose"/> has named another.</summary>
    public LinePoint Best => points[chosen];

    public LinePoint? BeforeBest => chosen > 0 ? points[chosen - 1] : null;

    public LinePoint? AfterBest => chosen + 1 < points.Count ? points[chosen + 1] : null;

    public void Reset(double value, double slope)
    {
        (chosen, slopeAtZero) = (0, slope);
        points.Clear();
        points.Add(new LinePoint(0, value));
    }

    public void Add(LinePoint point)
    {
        int place = points.Count;
        while (points[place - 1].Step > point.Step)
        {
            place--;
        }

        if (points[place - 1].Step < point.Step)
        {
            chosen = point.Value < Best.Value ? place : place <= chosen ? chosen + 1 : chosen;
            points.Insert(place, point);
        }
    }

    public void Choose(LinePoint point) => chosen = points.IndexOf(point);

    /// <summary>The nearest steps that were tried on either side of one; infinity if there is none above.</summary>
    public (double Below, double Above) Around(double step)
    {
        double below = 0, above = double.PositiveInfinity;
        foreach (LinePoint point in points)
        {
            (below, above) = point.Step < step ? (point.Step, above) : (below, Math.Min(above, point.Step));
        }

        return (below, above);
    }

    /// <summary>The polynomial through the points nearest the best, up to any that failed. The slope at step 0 counts as a point.</summary>
    public NewtonPolynomial Interpolate(int mostNodes)
    {
        // Index −1 is the second node at step 0.
        int left = chosen, right = chosen;
        while (right - left + 1 < mostNodes)
        {
            bool hasRight = right + 1 < points.Count && !double.IsNaN(points[right + 1].Value);
            bool hasLeft = left == 0 || (left > 0 && !double.IsNaN(points[left - 1].Value));
            if (hasRight && (!hasLeft || right == chosen || (left < chosen && Distance(right + 1) < Distance(left - 1))))
            {
                right++;
            }
            else if (hasLeft)
            {
                left--;
            }
            else
            {
                break;
            }
        }

        Span<LinePoint> nodes = stackalloc LinePoint[right - left + 1];
        for (int k = 0; k < nodes.Length; k++)
        {
            nodes[k] = points[Math.Max(left + k, 0)];
        }

        polynomial.Fit(nodes, Best, slopeAtZero);
        return polynomial;
    }

    private double Distance(int index) => Math.Abs(points[Math.Max(index, 0)].Step - Best.Step);
}
