namespace Gradless;

/// <summary>
/// Evaluates the points of a given step in order, on the calling thread. The points and the failures are those of the
/// gateway's drivers, whose bookkeeping would take several times as long as a cheap function.
/// </summary>
internal readonly struct Sweep(Objective function, CancellationToken cancellationToken)
{
    /// <summary>Fills <paramref name="values"/>, with NaN for each failure, and returns the number of failures.</summary>
    public int Evaluate(FixedStepPoints points, Span<double> point, Span<double> values)
    {
        Frame frame = points.Frame;
        int failures = 0;
        for (int index = 0; index < values.Length;)
        {
            int inFrame = index - points.FrameStart;
            if (inFrame == 0 || (inFrame == frame.Directions && inFrame < frame.Count))
            {
                failures += EvaluateSide(
                    points.Centre, frame.WriteCommonPoint(points.Centre, inFrame, point), point, values.Slice(index, point.Length));
                index += point.Length;
            }
            else
            {
                // Any other point is a side of its own, with nothing to add.
                points.Write(index, point);
                failures += EvaluateSide([point[0]], (Frame.Nothing, Frame.Nothing), point, values.Slice(index++, 1));
            }
        }

        return failures;
    }

    /// <summary>Value i is that of the common point with its coordinate i moved.</summary>
    private int EvaluateSide(ReadOnlySpan<double> centre, (double Own, double Common) offset, Span<double> point, Span<double> values)
    {
        for (int next = 0, failures = 0; ; next++, failures++)
        {
            try
            {
                EvaluateUntilFailure(centre, offset, point, values, ref next);
            }
            catch (EvaluationFailedException)
            {
                // The same as a value of NaN.
            }

            if (next == values.Length)
            {
                return failures;
            }

            (point[next], values[next]) = (centre[next] + offset.Common, double.NaN);
        }
    }

    /// <summary>A loop with a handler in it would keep its variables out of registers.</summary>
    private void EvaluateUntilFailure(
        ReadOnlySpan<double> centre, (double Own, double Common) offset, Span<double> point, Span<double> values, ref int next)
    {
        for (int i = next; i < values.Length; next = ++i)
        {
            cancellationToken.ThrowIfCancellationRequested();
            point[i] = centre[i] + offset.Own;
            if (!double.IsFinite(values[i] = function(point)))
            {
                return;
            }

            point[i] = centre[i] + offset.Common;
        }
    }
}
