namespace Gradless;

/// <summary>
/// The polynomial through a few points, in Newton's form, as a rise from one of them: the base.
/// Steps are kept in units of the base's, so that their powers stay in range.
/// </summary>
internal sealed class NewtonPolynomial
{
    public const int MostNodes = 5;

    private readonly double[] nodes = new double[MostNodes], coefficients = new double[MostNodes];
    private double unit;

    public int Count { get; private set; }

    /// <param name="points">In order of step. One step may stand twice, and the polynomial then has a given slope there (Hermite).</param>
    /// <param name="basePoint">One of them, whose step is not 0.</param>
    /// <param name="slope">The slope at the repeated step.</param>
    public void Fit(ReadOnlySpan<LinePoint> points, LinePoint basePoint, double slope)
    {
        (unit, Count) = (basePoint.Step, points.Length);
        for (int k = 0; k < Count; k++)
        {
            (nodes[k], coefficients[k]) = (points[k].Step / unit, points[k].Value - basePoint.Value);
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

    /// <summary>The rise from the base, and the slope, at a step.</summary>
    public (double Rise, double Slope) At(double step)
    {
        (double rise, double slope) = InUnits(step / unit);
        return (rise, slope / unit);
    }

    /// <summary>The size of the highest term's part in the slope at the base, which estimates that slope's error.</summary>
    public double SlopeError()
    {
        double product = 1, slope = 0;
        for (int k = 0; k < Count - 1; k++)
        {
            slope = (slope * (1 - nodes[k])) + product;
            product *= 1 - nodes[k];
        }

        return Math.Abs(coefficients[Count - 1] * slope / unit);
    }

    /// <summary>The first minimum on the way downhill from the base to <paramref name="end"/>, or else that end.</summary>
    public double FirstMinimum(double end)
    {
        // A scan brackets the slope's first root, and regula falsi gives the two digits that a line search can use.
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
                    double slope = InUnits(root).Slope;
                    (near, nearSlope, far, farSlope) = slope * part > 0 ? (near, nearSlope, root, slope) : (root, slope, far, farSlope);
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
