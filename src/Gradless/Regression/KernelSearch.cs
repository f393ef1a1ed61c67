namespace Gradless;

/// <summary>
/// Finds the most probable kernel, in the logarithms of its rates and nugget. The search is Rprop (Riedmiller and Braun, 1993):
/// each parameter has its own step, which grows while its slope keeps its sign, and halves when the sign turns.
/// </summary>
internal static class KernelSearch
{
    private const int MostSteps = 40;

    /// <summary>A step costs the cube of the number of sites, and more than this many hardly change the kernel.</summary>
    private const int MostSites = 240;

    /// <summary>The search ends when no step would change a parameter by more than about this share.</summary>
    private const double FineEnough = 0.1;

    /// <summary>ln of the least nugget, 1e-10, which keeps K well enough conditioned, and of the greatest.</summary>
    private const double LeastNugget = -23, GreatestNugget = 2;

    /// <summary>The normal prior of ln(nugget): 1e-4, within a few decades. It only matters when there are few sites.</summary>
    private const double UsualNugget = -9, NuggetSpread = 4;

    /// <summary>ln of the least rate, at which a variable has no effect, and of the greatest.</summary>
    private const double LeastRate = -8, GreatestRate = 4;

    /// <summary>The normal prior of ln(rate) has its mean at this over √n, so distances stay alike in any number n of variables.</summary>
    private const double UsualRate = 3.5, RateSpread = 1.2;

    public static Kriging Fit(Sites sites, double[] values, Term[] trend)
    {
        int n = sites.Axes.Length;
        double[] usual = [.. Enumerable.Repeat(Elementary.Log(UsualRate / Math.Sqrt(n)), n), UsualNugget];
        double[] at = [.. usual], steps = [.. Enumerable.Repeat(0.4, n), 1], before = new double[n + 1];
        var model = sites.Count > MostSites
            ? new Kriging(new Sites(sites.Axes, sites.Points[..MostSites]), values[..MostSites], trend, KernelAt(at))
            : new Kriging(sites, values, trend, KernelAt(at));
        (Kernel best, double lowest) = (model.Kernel, double.PositiveInfinity);
        for (int step = 0; step < MostSteps && steps.Max() > FineEnough; step++)
        {
            double[] slopes = model.Slopes();
            double misfit = model.Misfit;
            for (int i = 0; i <= n; i++)
            {
                double spread = i < n ? RateSpread : NuggetSpread, z = (at[i] - usual[i]) / spread;

                // The prior's tail is exponential, so that the evidence can switch a variable or the noise off.
                misfit += Math.Sqrt(1 + (z * z));
                double slope = slopes[i] + (z / Math.Sqrt(1 + (z * z)) / spread);
                bool turned = slope * before[i] < 0;
                steps[i] = turned ? steps[i] / 2 : before[i] == 0 ? steps[i] : Math.Min(1.2 * steps[i], spread);
                before[i] = turned ? 0 : slope;
                double wanted = turned ? at[i] : at[i] - Math.CopySign(steps[i], slope);
                at[i] = i < n ? Math.Clamp(wanted, LeastRate, GreatestRate) : Math.Clamp(wanted, LeastNugget, GreatestNugget);
                steps[i] = at[i] == wanted ? steps[i] : steps[i] / 2;
            }

            if (misfit < lowest)
            {
                (best, lowest) = (model.Kernel, misfit);
            }

            model.Refit(KernelAt(at));
        }

        return new Kriging(sites, values, trend, best);
    }

    private static Kernel KernelAt(double[] logarithms) =>
        new(Array.ConvertAll(logarithms[..^1], Elementary.Exp), Elementary.Exp(logarithms[^1]));
}
