namespace Gradless;

/// <summary>
/// Chooses the evaluations on which to fit models. Most lie on the front, a curve or a surface among the variables, so the nearest alone
/// would show no slope across it.
/// </summary>
internal static class Window
{
    /// <summary>The window holds a whole quadratic and this many times n + 1 points more.</summary>
    private const int SpareFrames = 3;

    /// <summary>Its limit unless there are very many variables. The work of a fit grows as its cube.</summary>
    private const int MostPoints = 80;

    /// <summary>So many sets of points that span every direction come first.</summary>
    private const int SpanningSets = 2;

    /// <summary>A point adds little if it is closer to a chosen one than this share of its distance from the centre.</summary>
    private const double Redundant = 0.25;

    /// <summary>Points that are closer than this would show the models only rounding.</summary>
    private const double LeastSeparation = 1e-7;

    /// <summary>The chosen samples as steps from the centre, nearest first.</summary>
    public static Sample[] Around(Region region, Sample centre, IEnumerable<Sample> all)
    {
        (Sample Step, double Length)[] near =
        [
            .. all.Select(sample => new Sample(region.StepTo(sample.Point), sample.Values))
                .Select(step => (step, Length: Vectors.Norm(step.Point))).Where(each => each.Length > LeastSeparation)
                .OrderBy(each => each.Length),
        ];
        int n = region.StepTo(centre.Point).Length;
        int most = Math.Min((n * (n + 1) / 2) + (SpareFrames * (n + 1)), Math.Max(MostPoints, SpareFrames * (n + 1)));
        List<int> chosen = [];
        for (int set = 0; set < SpanningSets && near.Length > most; set++)
        {
            chosen.AddRange([.. Spanning(near, n, chosen)]);
        }

        foreach (double share in (double[])[Redundant, 0])
        {
            for (int k = 0; k < near.Length && chosen.Count < most; k++)
            {
                double least = Math.Max(LeastSeparation, share * near[k].Length);
                if (!chosen.Exists(other => MixedSpace.Distance(near[other].Step.Point, near[k].Step.Point) < least))
                {
                    chosen.Add(k);
                }
            }
        }

        return [.. chosen.Order().Select(k => near[k].Step)];
    }

    /// <summary>
    /// Pivoted Gram–Schmidt on the steps over their squared lengths. Curvature spoils a change by the square of the step,
    /// so each pivot is the point that shows best the slope in a new direction.
    /// </summary>
    private static IEnumerable<int> Spanning((Sample Step, double Length)[] near, int dimension, List<int> taken)
    {
        double[][] left = [.. near.Select((each, k) => Array.ConvertAll(each.Step.Point, s => taken.Contains(k) ? 0 : s / each.Length))];
        for (int count = 0; count < dimension; count++)
        {
            int best = Enumerable.Range(0, near.Length).MaxBy(k => Vectors.Norm(left[k]) / near[k].Length);
            double[] pivot = [.. left[best]];
            double square = Vectors.Dot(pivot, pivot);
            if (square < LeastSeparation * LeastSeparation)
            {
                yield break;
            }

            yield return best;
            Array.ForEach(left, row => Vectors.AddScaled(row, -Vectors.Dot(row, pivot) / square, pivot));
        }
    }
}
