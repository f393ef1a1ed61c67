using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// A quasi-Newton method on frames that follow the function's shape: search the model's line, lay a frame where that ends,
/// and learn from both. This part is the loop, and the others hold its decisions. docs/minimising.md explains the method.
/// </summary>
internal sealed partial class AdaptiveMethod
{
    private readonly Site site;
    private readonly NoiseGauge noise;
    private readonly Metric metric;
    private readonly FirstFrame firstFrame;
    private readonly Frames frames;
    private readonly Inspection inspection;
    private readonly Plateaus plateaus;
    private readonly LineSearch search;
    private readonly Fences fences;
    private readonly StoppingRule rule;

    /// <summary>The lowest point seen. Under noise only the last frame counts, since the lowest of many values is a lucky draw.</summary>
    private readonly BestPoint lowest;

    private Headway headway;
    private Stride stride;
    private Standing standing;
    private long evaluations;

    public AdaptiveMethod(Site site, MinimizeOptions options, int batchSize, int[] userIndices)
    {
        this.site = site;
        noise = new NoiseGauge(site, options.Noise);
        metric = Metric.For(site);
        rule = new StoppingRule(site, noise, options);
        firstFrame = new FirstFrame(site, noise);
        frames = new Frames(site, metric, noise, batchSize);
        inspection = new Inspection(site, metric, frames, noise);
        plateaus = new Plateaus(site, firstFrame, rule, userIndices);
        search = new LineSearch(site, metric, noise, batchSize);
        fences = new Fences(site, metric);
        lowest = new BestPoint(site.Point);
        headway = new Headway(site, rule);
    }

    /// <summary>What the last frame said of the site.</summary>
    private enum Standing
    {
        Unknown,
        Rough,
        Minimum,
    }

    public int Iterations { get; private set; }

    public Verdict? Verdict { get; private set; }

    public double Noise => noise.IsKnown ? noise.Level : double.NaN;

    public void WriteDerivatives(Span<double> gradient, Span<double> diagonal) => metric.WriteDerivatives(gradient, diagonal);

    /// <summary>Call with each set of points once it has its values.</summary>
    public void Observe(PointSet points)
    {
        evaluations += points.Count;
        lowest.OfferLowest(points);
    }

    /// <summary>Each stage must be run to its end before the next is taken.</summary>
    public IEnumerable<Stage> Stages()
    {
        while (Verdict is null)
        {
            fences.Lift();
            yield return firstFrame.Steps();
            StartAfresh();
            foreach (Stage stage in Descend())
            {
                yield return stage;
            }
        }
    }

    private void StartAfresh()
    {
        firstFrame.Start(metric);
        rule.Calibrate(firstFrame.TypicalChange);
        Iterations++;
        (headway, stride, standing) = (new Headway(site, rule), default, Standing.Unknown);
        frames.Plan(0.01 * Math.Sqrt(firstFrame.TypicalChange), twoSided: true);
    }

    /// <summary>Ends with a verdict, or without one if the method should start afresh.</summary>
    private IEnumerable<Stage> Descend()
    {
        while (BeginSearch())
        {
            yield return search;
            TakeStep();
            if ((Verdict = rule.IfUnbounded()) is not null)
            {
                yield break;
            }

            if (headway.BlockedSearches >= 2)
            {
                yield return RaiseFences();
            }

            bool noiseChanged = false, suspectsNoise = SuspectsNoise();
            if (!suspectsNoise && FellShort())
            {
                yield return GlanceAtNoise();
                suspectsNoise = GlimpsedNoise();
            }

            if (suspectsNoise)
            {
                double before = noise.Level;
                yield return noise.Measure(frames);
                noiseChanged = AdoptNoise(before);
                if (noiseChanged && TookNoiseForShape(before))
                {
                    yield break;
                }
            }

            if (IsAtMinimum() && IsInDoubt())
            {
                yield return plateaus.WalkBack();
            }

            if (!GoesOn(noiseChanged))
            {
                yield break;
            }

            PlanFrame(noiseChanged);
            yield return frames.Stencil;
            frames.ReadSlopes();
            if (!frames.IsTwoSided && LooksConverged())
            {
                frames.AddSides(ConfirmingRadius());
                yield return frames.Stencil;
                frames.ReadSlopes();
            }

            (Iterations, headway.Frames, standing) = (Iterations + 1, headway.Frames + 1, Standing.Unknown);
            if (DeservesInspection(noiseChanged))
            {
                yield return inspection.Steps(AllowanceForPairs());
                standing = StandingAfterInspection();
            }
            else
            {
                frames.Teach();
            }
        }
    }
}
