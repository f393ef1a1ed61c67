namespace Gradless;

/// <summary>Minimises the merit of the models within a box, by sequential quadratic programming.</summary>
internal sealed class Subproblem(Surrogate surrogate, Merit merit, int dimension)
{
    private const int MostIterations = 12;

    /// <summary>Iterations end when one adds less than this share of the gain so far. The models are no more exact than that.</summary>
    private const double LeastGain = 1e-3;

    /// <summary>The search along an arc halves t down to the first value, and then falls by eights to the second.</summary>
    private const double ShortArc = 0.1, ShortestArc = 1e-6;

    /// <summary>A step within this share of the radius from a side of the box is put on it, so that bounds are met exactly.</summary>
    private const double Snap = 1e-12;

    private readonly LinearisedProblem linearised = new(surrogate, merit, dimension);
    private readonly double[] values = new double[merit.Outputs], trial = new double[merit.Outputs];
    private readonly double[] point = new double[dimension], candidate = new double[dimension];
    private readonly double[] direction = new double[dimension], correction = new double[dimension];
    private readonly double[] low = new double[dimension], high = new double[dimension];
    private double radius;

    /// <inheritdoc cref="LinearisedProblem.Multipliers"/>
    public double[] Multipliers => linearised.Multipliers;

    /// <summary>The models' values at the last step that was found.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>Whether rounding kept even the first program from being solved, so that a step of zero says nothing.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>Sets the box lower ≤ step ≤ upper, and perhaps a <see cref="LinearisedProblem.Cut"/> of it.</summary>
    public void Confine(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, (double[] Normal, double Bound)? cut)
    {
        lower.CopyTo(low);
        upper.CopyTo(high);
        (radius, linearised.Cut) = (Math.Max(Vectors.MaxAbs(lower), Vectors.MaxAbs(upper)), cut);
    }

    /// <summary>The best step, for the merit as it is now.</summary>
    public double[] Solve()
    {
        linearised.SetBox(low, high, radius);
        HasFailed = false;
        Array.Clear(point);
        surrogate.Models.Centre.CopyTo(values, 0);
        double first = merit.Of(values), current = first;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            if (!linearised.TrySolve(point, values, direction))
            {
                HasFailed = iteration == 0;
                break;
            }

            double before = current;
            current = Search(current);
            if (!(before - current > LeastGain * (merit.Roles.HasResiduals ? Math.Min(first - current, current) : first - current)))
            {
                break;
            }
        }

        return [.. point];
    }

    /// <summary>
    /// Moves along the direction d, or else along the arc t·d + t²·c. The second-order correction c comes from
    /// the same program with the outputs shifted by their curvature along d, so the arc follows a curved valley or constraint.
    /// </summary>
    private double Search(double current)
    {
        Array.Clear(correction);
        double value = Try(1);
        if (!(value < current))
        {
            Vectors.Scale(direction, -1);
            linearised.Jacobian.AddRowsTo(trial, direction);
            Vectors.Scale(direction, -1);
            if (linearised.TrySolveAgain(trial, correction))
            {
                Vectors.AddScaled(correction, -1, direction);
            }
        }

        for (double t = 1; !(value < current); t /= t > ShortArc ? 2 : 8)
        {
            if (t < ShortestArc)
            {
                return current;
            }

            value = Try(t);
        }

        candidate.CopyTo(point, 0);
        trial.CopyTo(values, 0);
        return value;
    }

    private double Try(double t)
    {
        for (int j = 0; j < dimension; j++)
        {
            double moved = point[j] + (t * (direction[j] + (t * correction[j])));
            candidate[j] = moved < low[j] + (Snap * radius) ? low[j] : moved > high[j] - (Snap * radius) ? high[j] : moved;
        }

        surrogate.Predict(candidate, trial);
        return merit.Of(trial);
    }
}
