using Gradless.Cli.Commands.Results;
using Gradless.Cli.Options;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Commands;

internal sealed class DeriveCommand() : FunctionCommand(
    "derive",
    "Estimate the gradient and the Hessian diagonal, or a list's Jacobian, with their errors.",
    Catalogue.At,
    Catalogue.OfDerive)
{
    public override string Examples => """
        gradless derive "exp(x) * y" --at x=1 y=2
        gradless derive "(1-x)^2 + 100*(y-x^2)^2" --at x=1.1 y=1.21001 --basis regular-minimal --step 1e-3
        gradless derive --at a=1 b=2 --hessian --workers 4 --json -- ./simulate {a} {b}
        gradless derive study.toml --at run.jsonl
        """;

    protected override async Task<int> RunAsync(Run run)
    {
        var (request, terminal, interruption) = (run.Request, run.Terminal, run.Interruption);
        var options = ReadOptions(request);
        var maxTime = request.Settings[Catalogue.MaxTime]?.AsDuration();

        // Only the library sees the time limit, so that programs in progress are left to finish.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
        stop.CancelAfter(maxTime ?? Timeout.InfiniteTimeSpan);
        run.Stop = stop.Token;
        DerivativesOutput output;
        int exitCode;
        try
        {
            output = await EstimateAsync(run, options, maxTime);
            exitCode = output.HasAnyDerivative ? ExitCode.Success : ExitCode.NoResult;
        }
        catch (OperationCanceledException)
        {
            (string cause, exitCode) = interruption.Token.IsCancellationRequested
                ? ("The run was cancelled", interruption.Code)
                : ("The time ran out", ExitCode.StoppedEarly);
            string advice = request.Settings.Has(Catalogue.Journal) ? " To go on, run the same command again." : "";
            output = new GradientOutput(null, run, $"{cause} before the estimate was ready.{advice}");
        }
        catch (Exception error) when (error is ProgramException or JournalException)
        {
            (output, exitCode) = (new GradientOutput(null, run, error.Message), ExitCode.NoResult);
        }

        Array.ForEach(output.Warnings, exitCode == ExitCode.Success ? terminal.Warn : terminal.Error);
        run.FinishFolders(request.Start);
        if (request.Settings.IsOn(Catalogue.Json))
        {
            output.WriteJson(terminal.Output);
        }
        else if (exitCode == ExitCode.Success)
        {
            output.WriteText(terminal.Output);
        }

        return exitCode;
    }

    private static async Task<DerivativesOutput> EstimateAsync(Run run, DerivativeOptions options, TimeSpan? maxTime)
    {
        var function = run.Request.ReadObjective();
        await run.PrepareAsync(options, [function]);
        bool isList = run.Bind(function).IsList;
        return await run.ExecuteAsync<DerivativeOptions, DerivativesOutput>(
            new(Goal.Differentiate, options.MaxEvaluations, maxTime),
            options,
            Terms.Whole(function),
            (completed, roles) =>
            {
                double[] point = run.Request.Start;
                var estimate = isList
                    ? DerivativeRun.ForJacobian(roles.Count, point, completed)
                    : DerivativeRun.ForScalar(point, completed);
                return (estimate.Gateway, () => isList
                    ? new JacobianOutput(estimate.Succeeded().Jacobian(), run)
                    : new GradientOutput(estimate.Succeeded().Estimate(), run));
            });
    }

    private static DerivativeOptions ReadOptions(Request request) => request.WithSharedOptions(new DerivativeOptions
    {
        Basis = request.Basis,
        Model = request.Settings[Catalogue.Model]?.AsChoice(("quadratic", Model.Quadratic), ("linear", Model.Linear)) ?? Model.Quadratic,
        Step = request.Settings[Catalogue.Step]?.AsNumber(),
        Ratio = request.Settings[Catalogue.Ratio]?.AsNumber() ?? -1,
        FullHessian = request.Settings.IsOn(Catalogue.Hessian),
    });
}
