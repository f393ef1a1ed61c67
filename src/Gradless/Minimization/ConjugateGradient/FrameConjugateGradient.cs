namespace Gradless;

/// <summary>
/// Coope and Tappenden's minimiser: Polak–Ribière conjugate gradients on frame gradients, preconditioned by the frame's
/// diagonal. It takes O(n) memory. docs/mathematics.md states the algorithm and where its constants come from.
/// </summary>
internal sealed class FrameConjugateGradient : Descent
{
    private const double Tolerance = 1e-5;
    private const double LeastRadius = 1e-10;
    private const double LeastCurvature = 1e-4;

    private readonly Basis basis;
    private readonly int n;
    private readonly double[] x, gradient, oldGradient, diagonal, preconditioner, direction, unitStep;
    private readonly BestPoint best;
    private readonly FramePoints frame;
    private readonly BracketingSearch search;
    private double value;
    private double radius = 1;
    private double theta = 1;
    private bool hasDirection;
    private int quasiMinimalFrames;

    public FrameConjugateGradient(DescentProblem problem, Basis basis)
    {
        this.basis = basis;
        (x, value) = ([.. problem.Start.Point], problem.Start.Values[0]);
        best = new BestPoint(x);
        best.Offer(x, value);
        n = x.Length;
        (gradient, oldGradient, diagonal) = (new double[n], new double[n], new double[n]);
        (preconditioner, direction, unitStep) = (new double[n], new double[n], new double[n]);
        Array.Fill(preconditioner, 1);
        frame = new FramePoints(new Frame(basis, n, radius), x);
        search = new BracketingSearch(x, unitStep, best);
    }

    public override double Radius => radius;

    public override int QuasiMinimalFrames => quasiMinimalFrames;

    public override IEnumerable<PointSet> Steps()
    {
        int untilReset = n;
        while (Verdict is null)
        {
            frame.Frame = new Frame(basis, n, radius);
            yield return frame;
            Iterations++;
            bool quasiMinimal = ReadFrame();
            if (!double.IsFinite(Vectors.MaxAbs(gradient)))
            {
                RetreatFromFailure();
                continue;
            }

            Verdict = StoppingTest(quasiMinimal);
            if (Verdict is null)
            {
                var step = new LinePoint(0, value);
                if (ChooseDirection())
                {
                    foreach (PointSet points in search.Steps(value, Vectors.Dot(gradient, unitStep), theta))
                    {
                        yield return points;
                    }

                    step = search.Lowest;
                }

                theta = step.Step;
                untilReset = untilReset == 1 ? Reset() : Move(step, untilReset);
            }

            UpdateRadius(quasiMinimal);
        }
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        if (Iterations > 0)
        {
            this.gradient.CopyTo(gradient);
            this.diagonal.CopyTo(diagonal);
        }
    }

    /// <summary>Forms the estimates, and returns whether the frame is quasi-minimal.</summary>
    private bool ReadFrame()
    {
        ReadOnlySpan<double> values = frame.Values;
        frame.Frame.Solve(value, values, gradient, diagonal);

        // As in the paper: the coordinate directions of this basis give a diagonal free of its large bias.
        for (int i = 0; basis == Basis.CoordinateMinimal && i < n; i++)
        {
            diagonal[i] = (values[i] - value + (values[n + 1 + i] - value)) / (radius * radius);
        }

        bool quasiMinimal = best.OfferLowest(frame) >= value - (radius * Math.Sqrt(radius));
        quasiMinimalFrames += quasiMinimal ? 1 : 0;
        return quasiMinimal;
    }

    /// <summary>
    /// The paper has no failures. A frame with one gives no gradient, so try again from the best point, and closer in if that is here.
    /// </summary>
    private void RetreatFromFailure()
    {
        if (best.Value < value)
        {
            MoveToBest();
        }
        else if (radius > LeastRadius)
        {
            UpdateRadius(quasiMinimal: true);
        }
        else
        {
            Verdict = new Verdict(Cause.Failures);
        }
    }

    private Verdict? StoppingTest(bool quasiMinimal)
    {
        double norm = Vectors.Norm(gradient), limit = Math.Min(1, (1 + Math.Abs(value)) * Tolerance), largest = Vectors.MaxAbs(x);
        if (largest + radius == largest)
        {
            return Ending(Cause.Resolution, $"The radius, {radius:G3}, vanishes in rounding: the function may be unbounded, or badly scaled.");
        }

        if (norm <= limit && radius < 5 * Tolerance)
        {
            return Ending(Cause.Minimum, $"The gradient's norm, {norm:G3}, is within {limit:G3}, on a frame of radius {radius:G3}.");
        }

        return radius <= LeastRadius && Math.Abs(theta) < 1e-8 && quasiMinimal
            ? Ending(Cause.Kink, $"The gradient's norm, {norm:G3}, is above {limit:G3}.")
            : null;

        static Verdict Ending(Cause cause, FormattableString note) => new(cause) { Note = FormattableString.Invariant(note) };
    }

    /// <summary>p = −Hg + βp, scaled to the radius in <see cref="unitStep"/>. Returns false if there is no direction.</summary>
    private bool ChooseDirection()
    {
        // β = gᵀH(g − g_old) / g_oldᵀH·g_old. The paper misprints the first factor as g_old.
        double numerator = 0, denominator = 0;
        for (int i = 0; hasDirection && i < n; i++)
        {
            numerator += gradient[i] * preconditioner[i] * (gradient[i] - oldGradient[i]);
            denominator += oldGradient[i] * preconditioner[i] * oldGradient[i];
        }

        double beta = numerator / denominator is > 0 and < double.PositiveInfinity and var ratio ? ratio : 0;
        for (int i = 0; i < n; i++)
        {
            direction[i] = (beta > 0 ? beta * direction[i] : 0) - (preconditioner[i] * gradient[i]);
        }

        gradient.CopyTo(oldGradient, 0);
        double length = Vectors.Norm(direction);
        hasDirection = length is > 0 and < double.PositiveInfinity;
        for (int i = 0; i < n; i++)
        {
            unitStep[i] = hasDirection ? radius * (direction[i] / length) : 0;
        }

        return hasDirection;
    }

    private int Move(LinePoint step, int untilReset)
    {
        Vectors.AddScaled(x, step.Step, unitStep);
        value = step.Value;
        return untilReset - 1;
    }

    /// <summary>Takes the diagonal as the preconditioner and starts afresh. Returns the iterations until the next reset.</summary>
    private int Reset()
    {
        for (int i = 0; i < n; i++)
        {
            preconditioner[i] = 1 / Math.Max(diagonal[i], LeastCurvature);
        }

        MoveToBest();
        return n + 3;
    }

    private void MoveToBest()
    {
        best.Point.CopyTo(x);
        value = best.Value;
        hasDirection = false;
    }

    private void UpdateRadius(bool quasiMinimal)
    {
        if (quasiMinimal)
        {
            radius = Math.Max(radius / 4, LeastRadius);
        }
        else if (theta > 2 + (2 * Math.Sqrt(n)))
        {
            radius *= 2.5;
        }
    }
}
