namespace Gradless;

/// <summary>
/// The line search of <see cref="FrameConjugateGradient"/>: bracket a minimum, then close in by parabolas.
/// The paper leaves it to a report by Coope and Price, so this is a reconstruction that agrees with the paper's tables.
/// </summary>
internal sealed class BracketingSearch(double[] origin, double[] direction, BestPoint best)
{
    private const int MostEvaluations = 20;
    private const double SamePlace = 1e-8;

    private readonly PointList trial = new(origin.Length);
    private int evaluations;
    private LinePoint a, b, c;

    /// <summary>The lowest of the last three points.</summary>
    public LinePoint Lowest => Lower(Lower(b, a), c);

    public IEnumerable<PointSet> Steps(double valueAtOrigin, double slope, double lastStep)
    {
        evaluations = 0;
        a = new LinePoint(0, valueAtOrigin);
        double step = Math.Clamp(lastStep, 2, 100);
        yield return At(step);
        b = Read(step);

        step = Parabola.Vertex(valueAtOrigin, slope, b) ?? (b.Step / 2);
        if (Math.Abs(step) < SamePlace || Math.Abs(step - b.Step) < SamePlace)
        {
            step = b.Value <= valueAtOrigin ? 2 * b.Step : -b.Step;
        }

        yield return At(step);
        (a, b, c) = step < 0 ? (Read(step), a, b) : step < b.Step ? (a, Read(step), b) : (a, b, Read(step));

        while (b.Value > Math.Min(a.Value, c.Value) && evaluations < MostEvaluations)
        {
            step = StepOutwards();
            yield return At(step);
            (a, b, c) = step < a.Step ? (Read(step), a, b) : (b, c, Read(step));
        }

        for (bool first = true; evaluations < MostEvaluations && StepInwards(first) is { } inner; first = false)
        {
            yield return At(inner);
            Narrow(Read(inner));
        }
    }

    private static LinePoint Lower(LinePoint first, LinePoint second) => second.Value < first.Value ? second : first;

    private double StepOutwards()
    {
        double width = c.Step - a.Step, vertex = Parabola.Vertex(a, b, c) ?? b.Step;
        return a.Value < c.Value
            ? Math.Max(a.Step - (20 * width), Math.Min(vertex, a.Step - (2 * width)))
            : Math.Min(c.Step + (20 * width), Math.Max(vertex, c.Step + (2 * width)));
    }

    private double? StepInwards(bool first)
    {
        double width = c.Step - a.Step;
        double step = Parabola.Vertex(a, b, c) ?? ((b.Step + (b.Step - a.Step > c.Step - b.Step ? a.Step : c.Step)) / 2);
        if (!first && Math.Abs(step - b.Step) < 1e-3 * (100 + Math.Abs(b.Step)))
        {
            return null;
        }

        step = Math.Max(a.Step + (0.1 * width), Math.Min(step, c.Step - (0.1 * width)));
        return Math.Abs(step - b.Step) >= SamePlace ? step : null;
    }

    private void Narrow(LinePoint inner) =>
        (a, b, c) = (inner.Step < b.Step, inner.Value < b.Value) switch
        {
            (true, true) => (a, inner, b),
            (true, false) => (inner, b, c),
            (false, true) => (b, inner, c),
            (false, false) => (a, b, inner),
        };

    private PointList At(double step)
    {
        evaluations++;
        trial.Clear();
        Vectors.Combine(trial.Add(), origin, step, direction);
        return trial;
    }

    /// <summary>A failed evaluation counts as higher than any other.</summary>
    private LinePoint Read(double step)
    {
        double value = trial.Values[0];
        best.Offer(trial[0], value);
        return new LinePoint(step, double.IsNaN(value) ? double.PositiveInfinity : value);
    }
}
