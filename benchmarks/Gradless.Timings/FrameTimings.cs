namespace Gradless.Timings;

/// <summary>The solve of the costliest basis, which makes two passes, beside a copy and beside plain loops.</summary>
internal static class FrameTimings
{
    private const double Step = 0.5, Ratio = -1, CentreValue = 0.25;

    public static IEnumerable<Figure> Run()
    {
        yield return AgainstCopy(1_000_000);
        yield return AgainstScalarLoops(1000);
    }

    private static Figure AgainstCopy(int n)
    {
        var frame = new Frame(Basis.RegularMinimal, n, Step, Ratio);
        double[] values = Values(frame), gradient = new double[n], diagonal = new double[n];
        double[] times = Measure.Nanoseconds(
            () => frame.Solve(CentreValue, values, gradient, diagonal),
            () =>
            {
                values.AsSpan(0, n).CopyTo(gradient);
                values.AsSpan(n + 1, n).CopyTo(diagonal);
            });
        return Figure.AtMost(
            $"solve ÷ copying its inputs, n = {n:N0}", times[0] / times[1], 1.5, $"{times[0] / 1e3:0} µs, {times[1] / 1e3:0} µs");
    }

    private static Figure AgainstScalarLoops(int n)
    {
        var frame = new Frame(Basis.RegularMinimal, n, Step, Ratio);
        double[] values = Values(frame), gradient = new double[n], diagonal = new double[n], plainGradient = new double[n];
        double[] plainDiagonal = new double[n];
        double[] times = Measure.Nanoseconds(
            () => frame.Solve(CentreValue, values, gradient, diagonal),
            () => SolvePlainly(frame, values, plainGradient, plainDiagonal));
        if (gradient.Concat(diagonal).Zip(plainGradient.Concat(plainDiagonal)).Any(pair => !(Math.Abs(pair.First - pair.Second) < 1e-9)))
        {
            throw new InvalidOperationException("The scalar loops do not solve the same problem.");
        }

        return Figure.AtLeast($"scalar loops ÷ solve, n = {n:N0}", times[1] / times[0], 4, $"{times[1]:0} ns, {times[0]:0} ns");
    }

    /// <summary>The closed forms as docs/mathematics.md writes them, with the divisions taken out of the loops.</summary>
    private static void SolvePlainly(Frame frame, double[] values, double[] gradient, double[] diagonal)
    {
        int n = frame.Dimension;
        double eta = frame.Ratio, weight = 1 / (eta * (eta - 1)), root = Math.Sqrt(n + 1), alpha = Math.Sqrt((n + 1.0) / n);
        double gamma = (1 - (1 / root)) / n;
        double mu = alpha * alpha * (1 - (2 * gamma)), omega = gamma * gamma / (1 - (2 * gamma));
        double sigma = (2 * omega) + (n * omega * omega) + (1 / (mu * n * mu * n));
        double sumY = 0, sumZ = 0;
        for (int i = 0; i < n; i++)
        {
            double a = values[i] - CentreValue, b = values[n + 1 + i] - CentreValue;
            sumY += gradient[i] = ((eta * eta * a) - b) * weight;
            sumZ += diagonal[i] = (b - (eta * a)) * weight;
        }

        double lastA = values[n] - CentreValue, lastB = values[^1] - CentreValue;
        double shiftY = (-gamma * sumY) - (((eta * eta * lastA) - lastB) * weight / root), scaleY = 1 / (alpha * frame.Step);
        double shiftZ = (((omega - sigma) * sumZ) + ((lastB - (eta * lastA)) * weight / (mu * n))) / (1 + (sigma * n));
        double scaleZ = 2 / (mu * frame.Step * frame.Step);
        for (int i = 0; i < n; i++)
        {
            gradient[i] = (gradient[i] + shiftY) * scaleY;
            diagonal[i] = (diagonal[i] + shiftZ) * scaleZ;
        }
    }

    private static double[] Values(Frame frame) => [.. Enumerable.Range(0, frame.Count).Select(i => Math.Sin(i))];
}
