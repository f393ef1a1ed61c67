namespace Gradless;

/// <summary>
/// The polynomial, in Newton's form, through the few points of a line that lie nearest its lowest. The slope at step 0 counts as a point.
/// A quartic is exact along any line for a sum of squares of quadratics, which is what a curved valley looks like from near by.
/// </summary>
internal sealed class LinePolynomial
{
    private const int MostNodes = 5;

    private readonly double[] nodes = new double[MostNodes], coefficients = new double[MostNodes];
    private double unit;

    public int Count { get; private set; }

    /// <param name="points">In order of step, from step 0. A value that is NaN ends those that can be used.</param>
    /// <param name="lowest">The index of the lowest.</param>
    /// <param name="slope">The slope at step 0.</param>
    /// <param name="most">The most nodes to use.</param>
    public void Fit(ReadOnlySpan<LinePoint> points, int lowest, double slope, int most)
    {
        // Index −1 is the second node at step 0. Steps are in units of the lowest's, to keep their powers in range.
        unit = points[lowest].Step;
        int left = lowest, right = lowest;
        while (right - left + 1 < Math.Min(most, MostNodes))
        {
            bool hasRight = right + 1 < points.Length && !double.IsNaN(points[right + 1].Value);
            bool hasLeft = left == 0 || (left > 0 && !double.IsNaN(points[left - 1].Value));
            if (hasRight && (!hasLeft || right == lowest || (left < lowest && points[right + 1].Step - unit < unit - points[Math.Max(left - 1, 0)].Step)))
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

        Count = right - left + 1;
        for (int k = 0; k < Count; k++)
        {
            LinePoint point = points[Math.Max(left + k, 0)];
            (nodes[k], coefficients[k]) = (point.Step / unit, point.Value - points[lowest].Value);
        }

        for (int order = 1; order < Count; order++)
        {
            for (int k = Count - 1; k >= order; k--)
            {
                double span = nodes[k] - nodes[k - order];
                coefficients[k] = span == 0 ? slope * unit : (coefficients[k] - coefficients[k - 1]) / span;
            }
        }
    }

    /// <summary>The rise from the lowest point, and the slope, at a step.</summary>
    public (double Rise, double Slope) At(double step)
    {
        (double rise, double slope) = InUnits(step / unit);
        return (rise, slope / unit);
    }

    /// <summary>The size of the highest term's part in the slope at the lowest point, which suggests that slope's error.</summary>
    public double SlopeDoubt()
    {
        double product = 1, slope = 0;
        for (int k = 0; k < Count - 1; k++)
        {
            slope = (slope * (1 - nodes[k])) + product;
            product *= 1 - nodes[k];
        }

        return Math.Abs(coefficients[Count - 1] * slope / unit);
    }

    /// <summary>The first minimum on the way downhill from the lowest point to <paramref name="end"/>, or else that end.</summary>
    public double FirstMinimum(double end)
    {
        const int Parts = 6, Refinements = 4;
        double near = 1, nearSlope = InUnits(1).Slope, part = ((end / unit) - 1) / Parts;
        for (int i = 1; i <= Parts; i++)
        {
            double far = 1 + (i * part), farSlope = InUnits(far).Slope;
            if (farSlope * part > 0)
            {
                double root = near;
                for (int k = 0; k < Refinements; k++)
                {
                    root = near + ((far - near) * nearSlope / (nearSlope - farSlope));
                    double rootSlope = InUnits(root).Slope;
                    (near, nearSlope, far, farSlope) = rootSlope * part > 0 ? (near, nearSlope, root, rootSlope) : (root, rootSlope, far, farSlope);
                }

                return root * unit;
            }

            (near, nearSlope) = (far, farSlope);
        }

        return end;
    }

    private (double Rise, double Slope) InUnits(double step)
    {
        double rise = 0, slope = 0;
        for (int k = Count - 1; k >= 0; k--)
        {
            slope = (slope * (step - nodes[k])) + rise;
            rise = (rise * (step - nodes[k])) + coefficients[k];
        }

        return (rise, slope);
    }
}
