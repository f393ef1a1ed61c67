using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Gradless;

/// <summary>The ways to run a gateway to its end by calling a function. What the function throws, the gateway keeps.</summary>
internal static class Drivers
{
    /// <summary>Gives each call an array of its own, which it may keep or change.</summary>
    public static Objective FromArrays(Func<double[], double> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return x => function(x.ToArray());
    }

    /// <inheritdoc cref="FromArrays(Func{double[], double})"/>
    public static VectorObjective FromArrays(Func<double[], double[]> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return (x, values) => Copy(function(x.ToArray()), values);
    }

    /// <summary>Takes an F# function of an array. The library does not refer to F#'s types, so it knows one by its Invoke method.</summary>
    public static Objective FromInvocable<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicMethods)] T>(T function)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(function);
        return typeof(T).GetMethod("Invoke", [typeof(double[])]) is { IsStatic: false } invoke && invoke.ReturnType == typeof(double)
            ? FromArrays(invoke.CreateDelegate<Func<double[], double>>(function))
            : throw Require.Broken(nameof(function), typeof(T), "it must be a function from an array of doubles to a double");
    }

    public static void Run(Gateway gateway, Objective function, CancellationToken cancellationToken) =>
        Run(gateway, new Worker(gateway, function, null, cancellationToken), cancellationToken);

    public static void Run(Gateway gateway, VectorObjective function, CancellationToken cancellationToken) =>
        Run(gateway, new Worker(gateway, null, function, cancellationToken), cancellationToken);

    public static Task RunAsync(
        Gateway gateway, Func<double[], CancellationToken, Task<double>> function, CancellationToken cancellationToken) =>
        RunAsync(gateway, function, static (value, values) => values[0] = value, null, cancellationToken);

    public static Task RunAsync(
        Gateway gateway, Func<double[], CancellationToken, Task<double[]>> function, CancellationToken cancellationToken) =>
        RunAsync(gateway, function, Copy, null, cancellationToken);

    /// <summary>Runs a function whose result <paramref name="store"/> writes to a slot's outputs.</summary>
    /// <remarks>
    /// If one call keeps several workers busy, <paramref name="whenIdle"/> holds the next back until one is free. Points then finish
    /// one after another, and none has begun that a time limit would have spared.
    /// </remarks>
    public static async Task RunAsync<T>(
        Gateway gateway,
        Func<double[], CancellationToken, Task<T>> function,
        Store<T> store,
        Func<Task>? whenIdle,
        CancellationToken cancellationToken)
    {
        using var turn = new SemaphoreSlim(1);
        Round round = gateway.Round;
        int nextSlot;
        gateway.Cancellation = cancellationToken;
        while (gateway.Advance())
        {
            nextSlot = 0;
            var lanes = new Task[Math.Min(gateway.Plan.Options.MaxParallelism, round.Slots)];
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                // A function that works before its first await would otherwise hold up the lanes after it.
                lanes[lane] = lane < lanes.Length - 1 ? Task.Run(TakeSlots, CancellationToken.None) : TakeSlots();
            }

            await Task.WhenAll(lanes).ConfigureAwait(false);
        }

        async Task TakeSlots()
        {
            double[]? raw = gateway.NewRawBuffer();
            while ((whenIdle is null ? Begin(raw) : await BeginInTurn(raw).ConfigureAwait(false)) is { } call)
            {
                await call.ConfigureAwait(false);
            }
        }

        async Task<Task?> BeginInTurn(double[]? raw)
        {
            await turn.WaitAsync(CancellationToken.None).ConfigureAwait(false);
            await whenIdle().ConfigureAwait(false);
            Task? call = Begin(raw);
            turn.Release();
            return call;
        }

        Task? Begin(double[]? raw) =>
            Interlocked.Increment(ref nextSlot) - 1 is var slot && slot < round.Slots && gateway.MayEvaluate(cancellationToken)
                ? Evaluate(slot, raw)
                : null;

        async Task Evaluate(int slot, double[]? raw)
        {
            double[] point = new double[gateway.Plan.Start.Length];
            round.Points.Write(round.IndexOf(slot), point);
            long startedAt = Stopwatch.GetTimestamp();
            try
            {
                // The function may change its array, so the gateway needs another.
                T result = await function(gateway.NeedsPoints ? [.. point] : point, cancellationToken).ConfigureAwait(false);
                store(result, raw ?? round.ValuesOf(slot));
            }
            catch (Exception exception)
            {
                gateway.RecordThrow(slot, point, raw ?? round.ValuesOf(slot), startedAt, exception, cancellationToken);
                return;
            }

            gateway.Record(slot, point, raw ?? round.ValuesOf(slot), startedAt);
        }
    }

    /// <summary>The result once a driver has ended. A caller that is not async itself throws for a bad argument at once.</summary>
    public static async Task<T> Then<T>(this Task driver, Func<T> result)
    {
        await driver.ConfigureAwait(false);
        return result();
    }

    public static void Copy(double[]? result, Span<double> values)
    {
        if (result?.Length != values.Length)
        {
            throw Require.Broken("outputs", values.Length, $"the function returned {result?.Length ?? 0} values");
        }

        result.CopyTo(values);
    }

    private static void Run(Gateway gateway, Worker worker, CancellationToken cancellationToken)
    {
        gateway.Cancellation = cancellationToken;
        int parallelism = gateway.Plan.Options.MaxParallelism;
        using WorkerTeam? team = parallelism > 1 ? new WorkerTeam(gateway.Round, worker, parallelism) : null;
        while (gateway.Advance())
        {
            if (team is null)
            {
                worker.BeginRound();
                worker.Evaluate(0, gateway.Round.Slots);
            }
            else
            {
                team.EvaluateRound();
            }
        }
    }

    public delegate void Store<in T>(T result, Span<double> values);
}
